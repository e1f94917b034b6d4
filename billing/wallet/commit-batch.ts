import type { Clock } from '../../platform/clock.js';
import type { Database } from '../../platform/database/database.js';
import { creditLeftIn } from '../ledger/wallet.rules.js';
import { notFound } from '../refusal.js';
import { catchUp, openBooks, saveBooks } from './books.js';
import type { Command } from './commands/command.rules.js';
import { noteCrossings } from './crossings.rules.js';
import { loadKnown, scopesIn } from './load-known.js';

/** The wallet is locked elsewhere, or has more expiries to post first. */
export const NOT_YET = Symbol('not yet');

/** Decides the commands in order, in one transaction, usually of two round trips. Returns an outcome for each. */
export function commitBatch(
  db: Database,
  clock: Clock,
  commands: Command<unknown>[],
  lockWaitMs?: number,
): Promise<unknown[]> {
  const organizationIds = [...new Set(commands.map((command) => command.organizationId))];
  return db.transaction(async (tx) => {
    // Sent in this order, so the keys are looked up after the locks are taken.
    const [books, knownOf] = await Promise.all([
      openBooks(tx, clock, organizationIds, lockWaitMs),
      loadKnown(tx, commands),
    ]);

    const open = [...books.values()].filter((book) => book !== 'locked_elsewhere');
    await catchUp(tx, open, ({ wallet }) => scopesIn(knownOf(wallet.organizationId)));

    const outcomes = commands.map((command) => {
      const book = books.get(command.organizationId);
      if (book === undefined) return notFound('organization', command.organizationId);
      if (book === 'locked_elsewhere' || book.isBehind) return NOT_YET;
      const leftBefore = creditLeftIn(book.wallet);
      const outcome = command.decide(book, knownOf(command.organizationId));
      noteCrossings(book, leftBefore);
      return outcome;
    });

    saveBooks(tx, open);
    return outcomes;
  });
}
