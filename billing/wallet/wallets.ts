import type { Clock } from '../../platform/clock.js';
import type { Database, Transaction } from '../../platform/database/database.js';
import type { Book } from '../ledger/book.rules.js';
import { creditLeftIn, type Wallet } from '../ledger/wallet.rules.js';
import { found, type Refusal } from '../refusal.js';
import { catchUp, openBooks, saveBooks } from './books.js';
import type { Command } from './commands/command.rules.js';
import { commitBatch, NOT_YET } from './commit-batch.js';
import { noteCrossings } from './crossings.rules.js';
import { DEADLINE_MS, Lanes, walletBusy } from './lanes.js';
import { loadWallets } from './wallets.store.js';

type Work<Result> = (book: Book, tx: Transaction) => Promise<Result> | Result;

/** The write path. Both ways in open the same book under the same lock, and save it the same way. */
export interface Wallets {
  /** For spending: the command shares a transaction with whatever else has gathered. */
  submit<Result>(command: Command<Result>): Promise<Result | Refusal>;
  /** For rarer changes that need SQL of their own. `work` must not call Stripe or Temporal. */
  transact<Result>(organizationId: string, work: Work<Result>): Promise<Result>;
  /** The wallet as it stands, after any expiries that are due. */
  read(organizationId: string): Promise<Wallet>;
}

export function createWallets(db: Database, clock: Clock): Wallets {
  const lanes = new Lanes((commands, lockWaitMs) => commitBatch(db, clock, commands, lockWaitMs));
  const lastInLine = new Map<string, Promise<unknown>>();

  async function transactBy<Result>(
    deadline: number,
    organizationId: string,
    work: Work<Result>,
  ): Promise<Result> {
    const lockWaitMs = Math.floor(deadline - performance.now());
    if (lockWaitMs <= 0) throw walletBusy();
    const result = await db.transaction(async (tx) => {
      const books = await openBooks(tx, clock, [organizationId], lockWaitMs);
      const book = found(books.get(organizationId), 'organization', organizationId);
      if (book === 'locked_elsewhere') throw walletBusy();
      await catchUp(tx, [book]);
      const leftBefore = creditLeftIn(book.wallet);
      const outcome = book.isBehind ? NOT_YET : await work(book, tx);
      noteCrossings(book, leftBefore);
      saveBooks(tx, [book]);
      return outcome;
    });
    return result === NOT_YET ? transactBy(deadline, organizationId, work) : result;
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
    async read(organizationId) {
      const wallet = found((await loadWallets(db, [organizationId]))[0], 'organization', organizationId);
      const isStale = wallet.nextExpiryAt !== null && wallet.nextExpiryAt <= clock.now();
      return isStale ? transact(organizationId, (book) => book.wallet) : wallet;
    },
  };
}
