import type { Billing } from '../billing.js';
import { followRefund } from '../invoices/follow-payment.js';
import { loadLotsOfPayment } from '../ledger/lots.store.js';
import { changePayment } from '../payments/change-payment.js';
import type { Payment } from '../payments/payment.rules.js';
import { listMovements } from '../stripe/refunds.js';
import { insertMovements } from './movements.store.js';
import { applyMovement, bySource } from './take-back.rules.js';

/** Reads the refunds and disputes of a paid payment from Stripe, and books whatever is new, once. */
export async function syncMovements(billing: Billing, paid: Payment): Promise<Payment> {
  if (paid.status !== 'succeeded' || !paid.paymentIntentId) return paid;
  const movements = await listMovements(billing.stripe.account(paid.mode), paid.paymentIntentId);
  if (movements.length === 0) return paid;
  return changePayment(billing, paid, 'someone_else', async (settling, tx) => {
    const { book, payment } = settling;
    const lots = await loadLotsOfPayment(tx, book, payment.id);
    for (const movement of bySource(await insertMovements(tx, payment, movements, book.now))) {
      applyMovement(settling, lots, movement);
      if (movement.kind === 'refund') await followRefund(settling, tx, movement);
    }
  });
}
