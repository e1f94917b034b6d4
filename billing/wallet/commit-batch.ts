import type { Database } from '../../platform/database/database.js';
import { notFound } from '../kernel/refusal.js';
import type { Command } from '../ledger/commands/command.rules.js';
import { type Outcome, refused } from '../ledger/commands/outcome.rules.js';
import { closeBook, noteCrossings } from '../ledger/crossings.rules.js';
import { mayPredateDispute } from '../ledger/disputes.rules.js';
import { MoreLotsNeeded } from '../ledger/lots.rules.js';
import { creditLeftIn } from '../ledger/wallet.rules.js';
import {
  catchUp,
  hasPlanStepDue,
  LOT_EXPIRIES,
  type OpenBook,
  openBooks,
  type Opening,
  saveBooks,
} from './books.js';
import type { LimitsAhead } from './limits-ahead.js';
import { loadDebts, loadDisputes } from './load-debts.js';
import { prefetch, scopesIn } from './prefetch.js';

/** A command is `deferred` if its wallet is locked elsewhere, has more expiries to post first, or needs more of its lots. */
export type Attempted = Outcome<unknown> | { kind: 'deferred' };

const DEFERRED: Attempted = { kind: 'deferred' };

/** Decides the commands in order, in one transaction, usually of two round trips. Returns an outcome for each. */
export function commitBatch(
  db: Database,
  opening: Opening & { limitsAhead: LimitsAhead },
  commands: Command<unknown>[],
  lockWaitMs?: number,
): Promise<Attempted[]> {
  const organizationIds = [...new Set(commands.map((command) => command.organizationId))];
  return db.transaction(async (tx) => {
    // Sent in this order, so the keys and the limits are read after the locks are taken.
    const [books, prefetchedFor, ahead] = await Promise.all([
      openBooks(tx, opening, organizationIds, lockWaitMs),
      prefetch(tx, commands),
      opening.limitsAhead.read(tx, commands),
    ]);

    const open = [...books.values()].filter((book) => book !== 'locked_elsewhere');
    // A book that ran out of lots is dropped whole, with what its earlier commands did. The others are not held up.
    const spoiled = new Set<string>();
    const spoil = ({ wallet }: OpenBook, error: unknown): Attempted => {
      if (!(error instanceof MoreLotsNeeded)) throw error;
      spoiled.add(wallet.organizationId);
      opening.lotCounts.noteTooFew(wallet.organizationId);
      return DEFERRED;
    };
    const sound = (): OpenBook[] => open.filter(({ wallet }) => !spoiled.has(wallet.organizationId));

    for (const book of open)
      if (mayPredateDispute(book.wallet, prefetchedFor(book.wallet.organizationId)))
        await loadDisputes(tx, book).catch((error: unknown) => spoil(book, error));
    const granting = sound().filter((book) => hasPlanStepDue(book) && !book.debts);
    if (granting.length > 0)
      await Promise.all(
        granting.map((book) => loadDebts(tx, book).catch((error: unknown) => spoil(book, error))),
      );
    const lotLimit = lockWaitMs === undefined ? LOT_EXPIRIES.shared : LOT_EXPIRIES.alone;
    await catchUp(tx, sound(), lotLimit, {
      scopesFor: ({ wallet }) => scopesIn(prefetchedFor(wallet.organizationId)),
      ahead,
      spoil,
    });

    const outcomes = commands.map((command): Attempted => {
      const book = books.get(command.organizationId);
      if (book === undefined) return refused(notFound('organization', command.organizationId));
      if (book === 'locked_elsewhere' || book.isBehind || spoiled.has(command.organizationId))
        return DEFERRED;
      try {
        const leftBefore = creditLeftIn(book.wallet);
        const outcome = command.decide(book, prefetchedFor(command.organizationId));
        noteCrossings(book, leftBefore);
        return outcome;
      } catch (error) {
        return spoil(book, error);
      }
    });

    for (const book of sound()) {
      closeBook(book);
      opening.lotCounts.noteEnough(book);
      opening.limitsAhead.note(book.wallet);
    }
    saveBooks(tx, sound());
    return commands.map(
      ({ organizationId }, index) => (spoiled.has(organizationId) ? undefined : outcomes[index]) ?? DEFERRED,
    );
  });
}
