import { chunksOf } from '../../platform/chunks.js';
import type { Transaction } from '../../platform/database/database.js';
import { violates } from '../../platform/database/errors.js';
import { ensureCurrency } from '../accounts/currencies.store.js';
import type { Billing } from '../billing.js';
import { insertAdoptedCards } from '../cards/cards.store.js';
import { withholdMail } from '../mail/mails.store.js';
import { Refusal } from '../refusal.js';
import { openBooks, saveBooks } from '../wallet/books.js';
import { noteCrossings } from '../wallet/crossings.rules.js';
import { type Arrival, conflictOf, postOpeningBalance } from './arrival.rules.js';
import { findTaken, insertArrivals, lockImports } from './import.store.js';
import type { Progress } from './plan-import.js';

const ROWS_A_TRANSACTION = 500;

const idsOf = (arrivals: Arrival[]): string[] => arrivals.map(({ row }) => row.id);

/** The plan may be old by now: another import, or the API, can have taken an id since. */
async function stillNew(tx: Transaction, arrivals: Arrival[]): Promise<Arrival[]> {
  const taken = await findTaken(tx, idsOf(arrivals));
  return arrivals.filter(({ row }) => {
    const conflict = taken.has(row.id) && conflictOf(row, taken.get(row.id));
    if (conflict) throw new Refusal('already_exists', `Line ${conflict.line}: ${conflict.message}.`);
    return !taken.has(row.id);
  });
}

/** An organization commits together with its cards, its balance and the receipt by which a repeat knows it. */
async function writeBatch({ clock }: Billing, tx: Transaction, planned: Arrival[]): Promise<number> {
  await Promise.all([lockImports(tx), withholdMail(tx)]);
  const arrivals = await stillNew(tx, planned);
  if (arrivals.length === 0) return 0;
  for (const currency of new Set(arrivals.map((arrival) => arrival.currency)))
    await ensureCurrency(tx, currency);
  const now = clock.now();
  const statements = [
    ...insertArrivals(arrivals, now),
    ...arrivals.flatMap(({ row, customer }) => (customer ? insertAdoptedCards(row.id, customer, now) : [])),
  ];
  await Promise.all(statements.map((statement) => tx.query(statement)));

  const books = await openBooks(tx, clock, idsOf(arrivals));
  const posted = arrivals.map(({ row }) => {
    const book = books.get(row.id);
    if (typeof book !== 'object') throw new Error(`The new wallet of ${row.id} could not be opened`);
    postOpeningBalance(book, row);
    noteCrossings(book, 0n);
    return book;
  });
  saveBooks(tx, posted);
  return arrivals.length;
}

function explainRace(error: unknown): never {
  if (!violates(error, 'organizations_pkey') && !violates(error, 'one_wallet_per_stripe_customer'))
    throw error;
  throw new Refusal(
    'already_exists',
    'An id or a Stripe customer of the file was taken while it was being written.',
  );
}

/** Returns how many it wrote. The new wallets are prepaid, with auto-reload off, so nothing is charged. */
export async function writeArrivals(
  billing: Billing,
  arrivals: Arrival[],
  progress: Progress,
): Promise<number> {
  let [written, done] = [0, 0];
  for (const batch of chunksOf(arrivals, ROWS_A_TRANSACTION)) {
    written += await billing.db.transaction((tx) => writeBatch(billing, tx, batch)).catch(explainRace);
    progress('Writing organizations', (done += batch.length), arrivals.length);
  }
  return written;
}
