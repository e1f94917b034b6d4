import type { Clock } from '../../platform/clock.js';
import type { Database, Transaction } from '../../platform/database/database.js';
import { found } from '../kernel/refusal.js';
import type { Book } from '../ledger/book.rules.js';
import type { Command } from '../ledger/commands/command.rules.js';
import type { Outcome } from '../ledger/commands/outcome.rules.js';
import { closeBook, noteCrossings } from '../ledger/crossings.rules.js';
import { MoreLotsNeeded } from '../ledger/lots.rules.js';
import { creditLeftIn, type Wallet } from '../ledger/wallet.rules.js';
import { catchUp, LOT_EXPIRIES, openBooks, saveBooks } from './books.js';
import { commitBatch } from './commit-batch.js';
import { DEADLINE_MS, Lanes, walletBusy } from './lanes.js';
import { LimitsAhead } from './limits-ahead.js';
import { loadDebts } from './load-debts.js';
import { LotCounts } from './lot-counts.js';
import { loadWallets } from './wallets.store.js';

type Work<Result> = (book: Book, tx: Transaction) => Promise<Result> | Result;

/** The write path. Every way in opens the same book under the same lock, and saves it the same way. */
export interface Wallets {
  /** For spending: the command shares a transaction with whatever else has gathered. */
  submit<Result>(command: Command<Result>): Promise<Outcome<Result>>;
  /** For rarer changes that need SQL of their own. `work` may be run again, and must not call Stripe or Temporal. */
  transact<Result>(organizationId: string, work: Work<Result>): Promise<Result>;
  /** Runs `work` as `transact` does, and rolls all of it back. For showing what a change would do. */
  rehearse<Result>(organizationId: string, work: Work<Result>): Promise<Result>;
  /** For the first change to wallets that `tx` has just inserted, so that they commit with it. */
  begin(tx: Transaction, organizationIds: string[], work: (book: Book) => void): Promise<void>;
  /** The wallet as it stands, after any expiries that are due. */
  read(organizationId: string): Promise<Wallet>;
}

/** Carries a result out of a transaction that is rolled back. */
class Rehearsed extends Error {
  constructor(readonly result: unknown) {
    super('A rehearsal has ended');
  }
}

export function createWallets(db: Database, spendDb: Database, clock: Clock): Wallets {
  const lotCounts = new LotCounts();
  const opening = { clock, lotCounts, limitsAhead: new LimitsAhead(clock) };
  const lanes = new Lanes((commands, lockWaitMs) => commitBatch(spendDb, opening, commands, lockWaitMs));
  const lastInLine = new Map<string, Promise<unknown>>();

  async function transactBy<Result>(
    deadline: number,
    organizationId: string,
    work: Work<Result>,
    counts = lotCounts.forRetries(organizationId),
  ): Promise<Result> {
    const lockWaitMs = Math.floor(deadline - performance.now());
    if (lockWaitMs <= 0) throw walletBusy();
    const done = await db
      .transaction(async (tx) => {
        const books = await openBooks(tx, { ...opening, lotCounts: counts }, [organizationId], lockWaitMs);
        const book = found(books.get(organizationId), 'organization', organizationId);
        if (book === 'locked_elsewhere') throw walletBusy();
        await loadDebts(tx, book);
        await catchUp(tx, [book], LOT_EXPIRIES.alone);
        const leftBefore = creditLeftIn(book.wallet);
        // The work may read the rollups, so the debit of a lease that has lapsed is committed before it.
        const mustSaveFirst = book.isBehind || book.spend.size > 0;
        const outcome = mustSaveFirst ? undefined : { result: await work(book, tx) };
        noteCrossings(book, leftBefore);
        closeBook(book);

        saveBooks(tx, [book]);
        return outcome;
      })
      .catch((error: unknown) => {
        if (!(error instanceof MoreLotsNeeded)) throw error;
        counts.noteTooFew(organizationId);
      });
    return done ? done.result : transactBy(deadline, organizationId, work, counts);
  }

  // Transactions on one wallet line up here, so a wallet that is stuck ties up one connection and not the pool.
  async function transact<Result>(organizationId: string, work: Work<Result>): Promise<Result> {
    const deadline = performance.now() + DEADLINE_MS;
    const start = (): Promise<Result> => transactBy(deadline, organizationId, work);
    const turn = (lastInLine.get(organizationId) ?? Promise.resolve()).then(start, start);
    lastInLine.set(organizationId, turn);
    try {
      return await turn;
    } finally {
      if (lastInLine.get(organizationId) === turn) lastInLine.delete(organizationId);
    }
  }

  return {
    submit: (command) => lanes.submit(command),
    transact,
    rehearse: <Result>(organizationId: string, work: Work<Result>) =>
      transact(organizationId, async (book, tx) => {
        throw new Rehearsed(await work(book, tx));
      }).catch((error: unknown) => {
        if (error instanceof Rehearsed) return error.result as Result;
        throw error;
      }),
    async begin(tx, organizationIds, work) {
      const books = [...(await openBooks(tx, opening, organizationIds)).values()].map((book) => {
        if (book === 'locked_elsewhere')
          throw new Error('A wallet that is being created is locked elsewhere');
        book.debts = [];
        const leftBefore = creditLeftIn(book.wallet);
        work(book);
        noteCrossings(book, leftBefore);
        closeBook(book);
        return book;
      });
      saveBooks(tx, books);
    },
    async read(organizationId) {
      const wallet = found((await loadWallets(db, [organizationId]))[0], 'organization', organizationId);
      const isStale = wallet.nextExpiryAt !== null && wallet.nextExpiryAt <= clock.now();
      return isStale ? transact(organizationId, (book) => book.wallet) : wallet;
    },
  };
}
