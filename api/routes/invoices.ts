import type { Route } from '../route.js';

export const invoiceRoutes: Route[] = [];
