// Completions, against the ledger and the provider's earnings.
import { type Answer, type Entry, type Evidence, isSuccess, MODEL } from '../evidence.js';
import { cents, percent, show, times, toCents, total } from './cents.js';
import { type Check, groupBy, type Rule } from './violation.js';

export const isOfCompletion = (entry: Entry): boolean => entry.run_id?.startsWith('cmpl_') ?? false;
const debitsIn = (entries: Entry[]): Entry[] =>
  entries.filter((entry) => entry.kind === 'debit' && isOfCompletion(entry));

const priceOf = (tokens: string): bigint =>
  toCents(times(cents(MODEL.input), MODEL.promptTokens) + times(cents(MODEL.output), tokens)) / 1_000_000n;

/** A whole answer costs its price. One that broke off costs no more, and its caller learns that it was charged. */
export const completionsAreCharged: Check = function* ({ calls, entries, deferredCharges }) {
  const debits = groupBy(debitsIn(entries), (entry) => entry.run_id);
  // If its process then died too, the answer is charged at its last checkpoint, which may be nothing.
  const owesItsPrice = (answer: Answer): boolean =>
    isSuccess(answer) && !answer.code && !deferredCharges.includes(answer.id ?? '');
  for (const { operation, key, amount = '0', answers } of calls) {
    if (operation !== 'completion') continue;
    const ids = [...new Set(answers.flatMap(({ id }) => id ?? []))];
    const own = ids.flatMap((id) => debits.get(id) ?? []);
    for (const id of ids) debits.delete(id);
    const [price, charged] = [priceOf(amount), -total(own, (entry) => entry.amount_cents_decimal)];
    const isWhole = answers.some(owesItsPrice);
    if (own.length > 1) yield ['doubled', `completion ${key} was debited ${own.length} times`];
    else if (isWhole && own.length === 0)
      yield ['missing', `completion ${key} was served, and never debited`];
    else if (isWhole ? charged !== price : charged > price)
      yield ['misstated', `completion ${key} costs ${show(price)}, and ${show(charged)} was posted`];
  }
  for (const id of debits.keys()) yield ['unasked', `${id} was debited, and no caller was told of it`];
};

export function* providerIsPaid({ calls, wallets, earnings, payouts }: Evidence): Iterable<[Rule, string]> {
  const debits = wallets.flatMap(({ entries }) => debitsIn(entries));
  const [earned, fee] = [cents(earnings.earned_usd), cents(earnings.fee_usd)];
  const debited = -total(debits, (entry) => entry.amount_cents_decimal);
  if (
    earnings.completions !== debits.length ||
    toCents(earned) !== debited ||
    fee !== percent(earned, MODEL.feePercent)
  )
    yield [
      'unearned',
      `${debits.length} debits came to ${show(debited)}; the provider has ${JSON.stringify(earnings)}`,
    ];
  const paid = total(payouts, (payout) => payout.amount_usd);
  if (paid !== cents(earnings.paid_out_usd) || paid > earned - fee)
    yield ['unearned', `the payouts come to ${show(paid)}; the provider has ${JSON.stringify(earnings)}`];

  const amounts = new Map(payouts.map(({ id, amount_usd: amount }) => [id, cents(amount)]));
  for (const { operation, key, amount = '0', answers } of calls) {
    const id = operation === 'payout' ? answers.find(isSuccess)?.id : undefined;
    if (id === undefined) continue;
    if (!amounts.has(id)) yield ['missing', `payout ${key} was acknowledged, and is not recorded`];
    else if (amounts.get(id) !== cents(amount)) yield ['misstated', `payout ${key} is not for ${amount}`];
    amounts.delete(id);
  }
  for (const id of amounts.keys()) yield ['unasked', `nobody was told of the payout ${id}`];
}
