import { findOrganization } from '../billing/accounts/organizations.store.js';
import { formatMoney } from '../billing/accounts/currency.rules.js';
import type { Billing } from '../billing/billing.js';
import { identifier } from '../billing/fields.js';
import { availableIn, type Wallet } from '../billing/ledger/wallet.rules.js';
import { type AutoreloadView, viewAutoreload } from '../billing/payments/autoreload.view.js';
import { reviewWallet } from '../billing/payments/review-wallet.js';
import { postSignalledDebits } from '../billing/wallet/post-signalled-debits.js';
import type { DebitSignal, RejectedSignal } from '../billing/wallet/signal.rules.js';
import { formatDecimal } from '../platform/decimal.js';
import { type Wait, waitUntil } from './wait.js';

export interface WalletReview {
  reviewed_at: string;
  state: AutoreloadView['status'];
  available_cents_decimal: string;
  payment: { id: string; status: string } | null;
  wait: Wait | null;
  /** Markdown, for the Temporal UI. */
  details: string;
}

export interface WalletActivities {
  /** `null` if there is no such organization. */
  reviewWallet(organizationId: string): Promise<WalletReview | null>;
  postDebits(organizationId: string, debits: DebitSignal[]): Promise<RejectedSignal[]>;
}

function explain(wallet: Wallet, reload: AutoreloadView): string {
  const charge = `\`payment/${reload.payment_id ?? ''}\``;
  const nextAt = reload.next_attempt_at ?? '';
  switch (reload.status) {
    case 'off':
      return reload.payment_id
        ? `Auto-reload is off. A requested charge is open: ${charge}.`
        : 'Auto-reload is off.';
    case 'active':
      return `Auto-reload will charge the card when less than ${formatMoney(wallet.reloadThreshold, wallet.currency)} is available.`;
    case 'charging':
      return `The saved card is being charged: ${charge}.`;
    case 'requires_action':
      return `The bank wants the card holder to authenticate ${charge}. No other charge starts meanwhile.`;
    case 'retrying':
      return `The last charge did not go through (${reload.error?.decline_code ?? 'no decline'}). The next attempt is at ${nextAt}.`;
    case 'capped':
      return `The daily cap is used up. It has room again at ${nextAt}.`;
    case 'paused':
      return `Auto-reload is paused: \`${reload.disabled_reason ?? ''}\`.`;
  }
}

function summarize(wallet: Wallet, now: Date): WalletReview {
  const reload = viewAutoreload(wallet, now);
  const { openCharge } = wallet.context;
  const available = availableIn(wallet);
  const summary =
    reload.status === 'capped' ? 'Until the daily cap has room' : 'Until the next attempt to charge';
  return {
    reviewed_at: now.toISOString(),
    state: reload.status,
    available_cents_decimal: formatDecimal(available),
    payment: openCharge && { id: openCharge.id, status: openCharge.status },
    wait: wallet.dueAt && wallet.dueAt > now ? waitUntil(wallet.dueAt, now, summary) : null,
    details: `${explain(wallet, reload)}\n\n${formatMoney(available, wallet.currency)} was available at ${now.toISOString()}.`,
  };
}

export const walletActivities = (billing: Billing): WalletActivities => ({
  async reviewWallet(organizationId) {
    if (
      !identifier.safeParse(organizationId).success ||
      !(await findOrganization(billing.db, organizationId))
    )
      return null;
    const { wallet, now } = await reviewWallet(billing, organizationId);
    return summarize(wallet, now);
  },
  postDebits: (organizationId, debits) =>
    postSignalledDebits(billing, identifier.safeParse(organizationId).data ?? '(not an id)', debits),
});
