import type { Route } from '../route.js';

export const priceRoutes: Route[] = [];
