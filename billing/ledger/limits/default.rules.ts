// A default is a budget for every project, customer or smith, and counts for each of these members apart.
import type { Book } from '../book.rules.js';
import { EVERY_MEMBER, keyOf, type Limit, type Scope } from './limit.rules.js';
import { leavesWindowAt, windowStart } from './window.rules.js';

export const defaultScopeOf = ({ scope }: Scope): Scope => ({ scope, scopeId: EVERY_MEMBER });

/** A member's own budget replaces the default of the same duration, and no other. */
export const defaultsFor = (own: Limit[], defaults: Limit[]): Limit[] =>
  defaults.filter(({ duration }) => !own.some((budget) => budget.duration === duration));

/** The same for another member, with nothing counted. Written out, because a spread is far slower. */
export const copyFor = (budget: Limit, scopeId: string): Limit => ({
  organizationId: budget.organizationId,
  id: budget.id,
  scope: budget.scope,
  scopeId,
  amount: budget.amount,
  action: budget.action,
  duration: budget.duration,
  strategy: budget.strategy,
  locked: budget.locked,
  spent: 0n,
  held: 0n,
  windowStart: budget.windowStart,
  resetsAt: budget.resetsAt,
  warned: false,
  reached: false,
  createdAt: budget.createdAt,
  inherited: 'counted',
});

/** The default as it stands for one member, before anything is counted. */
export function inherit(budget: Limit, scopeId: string, now: Date): Limit {
  const member = copyFor(budget, scopeId);
  member.windowStart = windowStart(budget, now);
  member.resetsAt = leavesWindowAt(budget, now);
  return member;
}

/** What a row of `member_totals` keeps. The migration explains its columns. */
export type KeptTotals = Pick<
  Limit,
  'amount' | 'spent' | 'held' | 'windowStart' | 'resetsAt' | 'warned' | 'reached'
>;

/** A changed amount is a new line, whose events may fire again. */
export function resume(member: Limit, kept: KeptTotals): void {
  const isSameLine = kept.amount === member.amount;
  member.spent = kept.spent;
  member.held = kept.held;
  member.windowStart = kept.windowStart;
  member.resetsAt = kept.resetsAt;
  member.warned = isSameLine && kept.warned;
  member.reached = isSameLine && kept.reached;
  member.inherited = 'kept';
}

/** A smith's spend is read from its rollup as quickly as from a row of totals, so most smiths need no such row. */
export const isWorthKeeping = (member: Limit): boolean =>
  member.inherited === 'kept' ||
  member.scope !== 'smith' ||
  member.warned ||
  member.reached ||
  member.held > 0n;

export function totalsOf(
  member: Limit,
): KeptTotals & Record<'organizationId' | 'budgetId' | 'scopeId', string> {
  const {
    organizationId,
    id: budgetId,
    scopeId,
    amount,
    spent,
    held,
    windowStart,
    resetsAt,
    warned,
    reached,
  } = member;
  return { organizationId, budgetId, scopeId, amount, spent, held, windowStart, resetsAt, warned, reached };
}

/** Keeps a book from saving the members of a default, or what one member inherited where `budget` is its own. */
export function dropInherited(book: Book, budget: Limit): void {
  const isMeant = (member: Limit): boolean =>
    member.id === budget.id || (keyOf(member) === keyOf(budget) && member.duration === budget.duration);
  for (const [key, limits] of book.limits)
    book.limits.set(
      key,
      limits.filter((limit) => !(limit.inherited && isMeant(limit))),
    );
}
