import { DEFAULT_PROJECT } from '../../accounts/project.rules.js';
import type { Hold } from '../../holds/hold.rules.js';
import { type Answer, type Claim, type Receipt, slotOf } from '../../idempotency/claim.rules.js';
import type { Book } from '../../ledger/book.rules.js';
import type { Entry } from '../../ledger/entry.rules.js';
import type { Smith } from '../../metering/smith.rules.js';
import type { Stamp } from '../../metering/usage.rules.js';
import { invalid, isRefusal, keyConflict, type Refusal } from '../../refusal.js';
import type { Run } from '../../runs/run.rules.js';

/** The rows that a command has to see. They are read for the whole batch at once, under the wallets' locks. */
export interface Needs {
  debitKey?: string;
  claim?: Claim;
  projectId?: string;
  smithId?: string | null;
  holdId?: string;
  runId?: string;
}

/** Those rows, for one wallet, as they were stored. What the batch has changed since is in the book. */
export interface Known {
  debits: Map<string, Entry>;
  receipts: Map<string, Receipt>;
  projects: Set<string>;
  smiths: Map<string, Smith>;
  holds: Map<string, Hold>;
  runs: Map<string, Run>;
}

/** A change to one wallet that can share a transaction with others. It must be safe to decide twice. */
export interface Command<Result> {
  organizationId: string;
  needs: Needs;
  decide(book: Book, known: Known): Result | Refusal;
}

export const holdIn = (book: Book, known: Known, id: string): Hold | undefined =>
  book.holds.get(id) ?? known.holds.get(id);

/** The customer that a smith has at this moment. */
export const customerOf = (known: Known, smithId: string | null): string | null =>
  smithId === null ? null : (known.smiths.get(smithId)?.customerId ?? null);

/** Whose spend a request is. Without a project, it is its smith's, or else the default one. */
export function stampOf(known: Known, { projectId, smithId = null }: Needs): Stamp | Refusal {
  const smith = smithId === null ? undefined : known.smiths.get(smithId);
  if (smithId !== null && !smith)
    return invalid('smith_id', `names no smith of this organization: ${smithId}`);
  if (projectId !== undefined && !known.projects.has(projectId))
    return invalid('project_id', `names no project of this organization: ${projectId}`);
  return {
    projectId: projectId ?? smith?.projectId ?? DEFAULT_PROJECT,
    smithId,
    customerId: smith?.customerId ?? null,
  };
}

/** Makes a command answer a repeat of its idempotency key with its first result. A refusal leaves the key unused. */
export function keyed<Result, Signal extends string = never>(
  claim: Claim | undefined,
  command: Command<Answer<Result> | Signal>,
): Command<Answer<Result> | Signal> {
  if (!claim) return command;
  const slot = slotOf(claim);
  return {
    organizationId: command.organizationId,
    needs: { ...command.needs, claim },
    decide(book, known) {
      const earlier = known.receipts.get(slot);
      if (earlier && earlier.fingerprint !== claim.fingerprint) return keyConflict();
      if (earlier) return { result: earlier.result as Result, replayed: true };
      const outcome = command.decide(book, known);
      if (typeof outcome === 'string' || isRefusal(outcome)) return outcome;
      const receipt = { ...claim, result: outcome.result };
      known.receipts.set(slot, receipt);
      book.receipts.push(receipt);
      return outcome;
    },
  };
}
