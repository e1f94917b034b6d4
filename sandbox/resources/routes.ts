import type { Route } from '../http/route.js';
import { balanceRoutes } from './balance.js';
import { chargeRoutes } from './charges.js';
import { customerRoutes } from './customers.js';
import { eventRoutes } from './events.js';
import { paymentIntentRoutes } from './payment-intents.js';
import { paymentMethodRoutes } from './payment-methods.js';
import { setupIntentRoutes } from './setup-intents.js';
import { taxIdRoutes } from './tax-ids.js';

export const ROUTES: Route[] = [
  ...balanceRoutes,
  ...chargeRoutes,
  ...customerRoutes,
  ...eventRoutes,
  ...paymentIntentRoutes,
  ...paymentMethodRoutes,
  ...setupIntentRoutes,
  ...taxIdRoutes,
];
