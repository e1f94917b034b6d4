import type { Book } from '../ledger/book.rules.js';
import type { Entry } from '../ledger/entry.rules.js';
import type { Refusal } from '../refusal.js';

/** The rows that a command has to see. They are read for the whole batch at once, under the wallets' locks. */
export interface Needs {
  debitKey?: string;
  projectId?: string;
}

/** Those rows, for one wallet. A command adds what it creates, for the commands behind it in the batch. */
export interface Known {
  debits: Map<string, Entry>;
  projects: Set<string>;
}

/** A change to one wallet that can share a transaction with others. It must be safe to decide twice. */
export interface Command<Result> {
  organizationId: string;
  needs: Needs;
  decide(book: Book, known: Known): Result | Refusal;
}
