import { z } from 'zod';
import type { Transaction } from '../../platform/database/database.js';
import { multiply } from '../../platform/decimal.js';
import type { Caller } from '../accounts/caller.rules.js';
import { readCurrency } from '../accounts/currencies.store.js';
import { checkTopup } from '../accounts/currency.rules.js';
import type { Billing } from '../billing.js';
import * as field from '../fields.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once, recall } from '../idempotency/once.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import type { Wallet } from '../ledger/wallet.rules.js';
import type { Cents } from '../money.js';
import { invalid, orThrow, Refusal } from '../refusal.js';
import { postponeReload } from './autoreload.rules.js';
import { awaitCharge, type ChargeOutcome, requireWorker } from './await-charge.js';
import { dropWaitingCharge, recordTopup } from './change-payment.js';
import { noSavedCard } from './configure-autoreload.js';
import { cancel } from './take-step.js';

export const ReloadRequest = z
  .strictObject({
    amount_cents: field.chargeAmount.optional(),
    credits: field.amount
      .optional()
      .describe('Credits to buy, without the bonus. With neither field, the auto-reload amount is charged.'),
  })
  .refine((request) => request.amount_cents === undefined || request.credits === undefined, {
    path: ['credits'],
    error: 'cannot be given together with amount_cents',
  });
type ReloadRequest = z.infer<typeof ReloadRequest>;

interface Receipt {
  id: string;
}

async function amountOf(request: ReloadRequest, wallet: Wallet, tx: Transaction): Promise<Cents> {
  const { credits, amount_cents: asked = wallet.reloadAmount } = request;
  const amount = credits === undefined ? asked : multiply(credits, wallet.context.creditValue);
  if (amount === null)
    throw invalid('amount_cents', 'or credits is required, since no auto-reload amount is saved');
  orThrow(
    checkTopup(
      await readCurrency(tx, wallet.currency),
      amount,
      credits === undefined ? 'amount_cents' : 'credits',
    ),
  );
  if (wallet.defaultCardId === null) throw noSavedCard();
  return amount;
}

/** A charge that waits for 3-D Secure gives way to one that a person asks for. */
async function cancelWaitingCharge(
  billing: Billing,
  { organizationId, claim }: Caller,
  request: ReloadRequest,
): Promise<void> {
  const id = await billing.wallets.transact(organizationId, async (book, tx) => {
    const { openCharge } = book.wallet.context;
    // A duplicate of this very request must not cancel the payment that its twin has just made.
    if (openCharge?.status !== 'requires_action' || (await recall(tx, claim))) return undefined;
    await amountOf(request, book.wallet, tx);
    await dropWaitingCharge(book, tx, 'superseded');
    // Otherwise auto-reload would take the freed place before the requested charge does.
    postponeReload(book.wallet, book.now);
    return openCharge.id;
  });
  if (id) await cancel(billing, { organizationId, id }, 'someone_else');
}

async function recordReload(
  book: Book,
  tx: Transaction,
  caller: Caller,
  request: ReloadRequest,
): Promise<Receipt> {
  const amount = await amountOf(request, book.wallet, tx);
  const { openCharge } = book.wallet.context;
  if (openCharge) {
    throw new Refusal(
      'payment_in_progress',
      'The saved card is being charged already. Wait for that payment.',
      { payment_id: openCharge.id },
    );
  }
  const { id } = await recordTopup(book, tx, {
    kind: 'reload',
    amount,
    idempotencyKey: caller.claim?.key ?? null,
  });
  wakeWallet(book, 'charge_requested');
  return { id };
}

async function findOrRecord(
  billing: Billing,
  caller: Caller,
  request: ReloadRequest,
): Promise<Answer<Receipt>> {
  const earlier = await recall<Receipt>(billing.db, caller.claim);
  if (earlier) return { result: earlier, replayed: true };
  billing.stripe.account();
  await requireWorker(billing);
  await cancelWaitingCharge(billing, caller, request);
  return billing.wallets.transact(caller.organizationId, (book, tx) =>
    once(tx, caller.claim, () => recordReload(book, tx, caller, request)),
  );
}

/** Charges the default card now. A repeat with the same key reports on the same payment. */
export async function requestReload(
  billing: Billing,
  caller: Caller,
  request: ReloadRequest,
): Promise<Answer<ChargeOutcome>> {
  const { result, replayed } = await findOrRecord(billing, caller, request);
  return {
    result: await awaitCharge(billing, { organizationId: caller.organizationId, id: result.id }, replayed),
    replayed,
  };
}
