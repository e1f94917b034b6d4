import { max } from '../../../platform/decimal.js';
import { type Cents, exact } from '../../kernel/money.js';
import { Refusal } from '../../kernel/refusal.js';
import { type Book, emit } from '../book.rules.js';
import { spellAmount, spellNumber } from '../shown.rules.js';
import type { Attribution } from '../usage.rules.js';
import type { Wallet } from '../wallet.rules.js';
import { type BudgetScope, viewLimit } from './limit.view.js';
import { leavesWindowAt, type Window } from './window.rules.js';

/** The `scopeId` of a default. No project, customer or smith can have this id. */
export const EVERY_MEMBER = '*';

/** What a limit or a rollup is about. The wallet's `scopeId` is empty. */
export interface Scope {
  scope: 'wallet' | BudgetScope;
  scopeId: string;
}

export const WHOLE_WALLET: Scope = { scope: 'wallet', scopeId: '' };

export const keyOf = ({ scope, scopeId }: Scope): string => `${scope} ${scopeId}`;

/** A row of `limits`: the spending limit, a budget or a default. Or else a default as it stands for one member. */
export interface Limit extends Scope, Window {
  readonly organizationId: string;
  readonly id: string;
  amount: Cents;
  action: 'block' | 'warn';
  /** Only an operator key may change or remove it. */
  locked: boolean;
  spent: Cents;
  held: Cents;
  windowStart: Date;
  resetsAt: Date;
  warned: boolean;
  reached: boolean;
  readonly createdAt: Date;
  /** Set where a default counts for this member: whether its totals were kept, or have just been counted. */
  inherited?: 'kept' | 'counted';
}

export function scopesOf({ projectId, customerId, smithId }: Attribution): Scope[] {
  const scopes: Scope[] = [WHOLE_WALLET, { scope: 'project', scopeId: projectId }];
  if (customerId !== null) scopes.push({ scope: 'customer', scopeId: customerId });
  if (smithId !== null) scopes.push({ scope: 'smith', scopeId: smithId });
  return scopes;
}

export const limitsAt = (book: Book, scope: Scope): Limit[] => book.limits.get(keyOf(scope)) ?? [];

export function limitsOn(book: Book, attribution: Attribution): Limit[] {
  const limits: Limit[] = [];
  if (book.limits.size === 0) return limits;
  for (const scope of scopesOf(attribution)) for (const limit of limitsAt(book, scope)) limits.push(limit);
  return limits;
}

const usedOf = (limit: Limit): Cents => limit.spent + limit.held;
const isNear = (limit: Limit): boolean => usedOf(limit) * 5n >= limit.amount * 4n;

function reach(book: Book, limit: Limit): void {
  if (limit.reached) return;
  limit.reached = true;
  emit(book, 'limit.reached', viewLimit(limit));
}

export function noteUse(book: Book, limit: Limit): void {
  if (!limit.warned && isNear(limit)) {
    limit.warned = true;
    emit(book, 'limit.warning', viewLimit(limit));
  }
  if (usedOf(limit) >= limit.amount) reach(book, limit);
}

/** Lets the events fire again once spend has left. Holds that come and go at the line do not. */
export function rearm(limit: Limit): void {
  if (!isNear(limit)) limit.warned = limit.reached = false;
}

/** A run's estimate may be far above its cost, so holding it fires no event. */
export function countHeld(book: Book, hold: Attribution & { isRun: boolean }, change: Cents): void {
  for (const limit of limitsOn(book, hold)) {
    limit.held += change;
    if (change > 0n && !hold.isRun) noteUse(book, limit);
  }
}

/** `change` is negative for a reversal, and `spentAt` is then the time of its debit. */
export function countSpent(book: Book, attribution: Attribution, change: Cents, spentAt: Date): void {
  for (const limit of limitsOn(book, attribution)) {
    if (spentAt.getTime() < limit.windowStart.getTime()) continue;
    if (limit.spent === 0n) limit.resetsAt = leavesWindowAt(limit, spentAt);
    // A smith's day and week lack what an earlier version debited, which can still be reversed.
    limit.spent = max(0n, limit.spent + change);
    if (change < 0n) rearm(limit);
    else noteUse(book, limit);
  }
}

/** It keeps what is needed to work out, for a sliding window, when this very spend would fit. */
export class LimitRefusal extends Refusal<'spending_limit_reached' | 'budget_exceeded'> {
  readonly excess: Cents;

  constructor(
    readonly limit: Limit,
    amount: Cents,
    wallet: Wallet,
  ) {
    const isBudget = limit.scope !== 'wallet';
    const name = isBudget ? `budget of the ${limit.scope} ${limit.scopeId}` : 'spending limit';
    super(
      isBudget ? 'budget_exceeded' : 'spending_limit_reached',
      `The ${limit.duration} ${name} is ${spellAmount(wallet, limit.amount)}, of which ${spellNumber(wallet, usedOf(limit))} are spent or held.`,
      {
        resets_at: limit.resetsAt.toISOString(),
        ...exact('limit', limit.amount),
        ...exact('spent', limit.spent),
        ...exact('held', limit.held),
        ...(isBudget && { budget_id: limit.id, scope: limit.scope, scope_id: limit.scopeId }),
      },
    );
    this.excess = usedOf(limit) + amount - limit.amount;
  }
}

/** The spending limit speaks first. Of several budgets, the one that stays shut longest does. */
export function limitGate(book: Book, attribution: Attribution, amount: Cents): LimitRefusal | undefined {
  const passed = limitsOn(book, attribution).filter(
    (limit) => limit.action === 'block' && usedOf(limit) + amount > limit.amount,
  );
  const limit =
    passed.find(({ scope }) => scope === 'wallet') ??
    passed.sort((a, b) => b.resetsAt.getTime() - a.resetsAt.getTime())[0];
  if (!limit) return undefined;
  // One request that is larger than the whole limit is no sign that the limit is used up.
  if (book.wallet.enforce && amount <= limit.amount) reach(book, limit);
  return new LimitRefusal({ ...limit }, amount, book.wallet);
}

export type LimitTerms = Pick<Limit, 'amount' | 'action' | 'duration' | 'strategy' | 'locked'>;

export function addLimit(book: Book, scope: Scope, terms: LimitTerms): Limit {
  const { wallet, now } = book;
  const limit: Limit = {
    organizationId: wallet.organizationId,
    id: book.newId(scope.scope === 'wallet' ? 'lim' : 'bud'),
    ...scope,
    ...terms,
    spent: 0n,
    held: 0n,
    windowStart: now,
    resetsAt: now,
    warned: false,
    reached: false,
    createdAt: now,
  };
  book.limits.set(keyOf(scope), [...limitsAt(book, scope), limit]);
  wallet.hasLimits = true;
  return limit;
}

export function dropLimit(book: Book, limit: Limit, areOthersLeft: boolean): void {
  book.limits.set(
    keyOf(limit),
    limitsAt(book, limit).filter((other) => other !== limit),
  );
  book.wallet.hasLimits = areOthersLeft;
}
