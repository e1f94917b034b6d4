// The API's own types, under the names that the pages use. Nothing else in the console reaches into the server.
import type { z } from 'zod';
import type { Problem } from '../../api/problems.js';
import type { EndUserView } from '../../billing/metering/smith.view.js';
import type { MeterEventView } from '../../billing/metering/meter-event.view.js';
import type { ModelCallView } from '../../billing/metering/model-call.view.js';
import type { ChargeView, PendingChargeView } from '../../billing/payments/charge.view.js';
import type { StandingView } from '../../gateway/earnings/earnings.view.js';

export type { List } from '../../api/lists.js';
export type { CurrencyView as Terms } from '../../billing/accounts/currency.view.js';
export type { KeyView as Key } from '../../billing/accounts/key.view.js';
export type { OrganizationView as Organization } from '../../billing/accounts/organization.view.js';
export type { ProjectView as Project } from '../../billing/accounts/project.view.js';
export type { CardView as SavedCard } from '../../billing/cards/card.view.js';
export type {
  AccountView as Account,
  ConsoleLinkView as ConsoleLink,
  InstallationView as Installation,
} from '../../billing/console/console.view.js';
export type { EventView as WalletEvent } from '../../billing/events/event.view.js';
export type { ApprovalView as Approval, HoldView as Hold } from '../../billing/holds/hold.view.js';
export type { InvoiceView as Invoice } from '../../billing/invoices/invoice.view.js';
export type { EntryView as Entry } from '../../billing/ledger/entry.view.js';
export type { LotView as Lot } from '../../billing/ledger/lot.view.js';
export type {
  BudgetView as Budget,
  SpendingLimitView as SpendingLimit,
} from '../../billing/limits/limit.view.js';
export type { DrawnView as Drawn, HistoryView as History } from '../../billing/limits/read-usage.js';
export type { CustomerView as Customer } from '../../billing/metering/customer.view.js';
export type { RollupView as Rollup } from '../../billing/metering/rollup.view.js';
export type { SmithView as Smith } from '../../billing/metering/smith.view.js';
export type { AutoreloadView as Autoreload } from '../../billing/payments/autoreload.view.js';
export type { PaymentView as Payment } from '../../billing/payments/payment.view.js';
export type { PriceView as Price } from '../../billing/prices/price.view.js';
export type { RunView as Run } from '../../billing/runs/run.view.js';
export type { BalanceView as Balance } from '../../billing/wallet/balance.view.js';
export type {
  DeliveryView as Delivery,
  EndpointView as Endpoint,
} from '../../billing/webhooks/webhook.view.js';
export type { PayoutView as Payout } from '../../gateway/earnings/earnings.view.js';
export type { ProviderView as Provider } from '../../gateway/providers/provider.view.js';

export type { Problem };
export type Charge = z.infer<typeof ChargeView> | z.infer<typeof PendingChargeView>;
export type EndUser = z.infer<typeof EndUserView>;
export type MeterEvent = z.infer<typeof MeterEventView>;
export type ModelCall = z.infer<typeof ModelCallView>;
export type Standing = z.infer<typeof StandingView>;
export interface ApprovalPolicy {
  threshold_cents: number | null;
}
