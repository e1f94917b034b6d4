import type { Route } from '../route.js';

export const meteringRoutes: Route[] = [];
