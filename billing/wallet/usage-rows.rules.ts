// Turns what the wallet reports into raw model calls and into what they add to the rollups.
import { type Decimal, sum } from '../../platform/decimal.js';
import { DAY_MS, startOf, startOfMonth } from '../../platform/time.js';
import type { PricedCall } from '../directory/call.rules.js';
import { type Period, periodOf } from '../directory/period.rules.js';
import type { Cents } from '../kernel/money.js';
import { windowStart } from '../ledger/limits/window.rules.js';
import type { Attribution, UsageRecord } from '../ledger/usage.rules.js';

export interface RecordedCall extends PricedCall, Attribution {
  organizationId: string;
  runId: string;
  callIndex: number;
  period: Period;
  charged: Cents;
  createdAt: Date;
}

export interface UsageFigures {
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  costUsd: Decimal;
  charged: Cents;
}

/** What a transaction adds to a row of `usage_rollups`. */
export interface Addition extends UsageFigures {
  organizationId: string;
  period: Period;
  smithId: string;
  customerId: string;
  projectId: string;
  model: string;
  lastDay: Date;
  countedInDay: Cents;
  countedInWeek: Cents;
  reversedEarlier: Cents;
  runsBegun: number;
  runsServed: number;
}

const figuresOf = (call: UsageFigures): UsageFigures => ({
  inputTokens: call.inputTokens,
  outputTokens: call.outputTokens,
  cacheReadTokens: call.cacheReadTokens,
  cacheWriteTokens: call.cacheWriteTokens,
  costUsd: call.costUsd,
  charged: call.charged,
});

export function callsOf({
  organizationId,
  projectId,
  smithId,
  customerId,
  at,
  run,
}: UsageRecord): RecordedCall[] {
  if (!run) return [];
  const shared = {
    organizationId,
    projectId,
    smithId,
    customerId,
    runId: run.id,
    period: periodOf(at),
    createdAt: at,
  };
  return run.calls.map((call, callIndex) => ({
    ...shared,
    ...figuresOf(call),
    model: call.model,
    callIndex,
  }));
}

const WEEK = { duration: 'weekly', strategy: 'fixed' } as const;

/** Adds a charge to its row, and to those of its smith's budgets under which it counts. */
function addCharge(
  rows: Map<string, Addition>,
  record: UsageRecord,
  model: string,
  charged: Cents,
): Addition {
  const { organizationId, projectId, at, spentAt, postedAt } = record;
  const [period, smithId, customerId] = [periodOf(at), record.smithId ?? '', record.customerId ?? ''];
  const key = `${organizationId} ${period} ${smithId} ${customerId} ${projectId} ${model}`;
  const row = rows.get(key) ?? {
    organizationId,
    period,
    smithId,
    customerId,
    projectId,
    model,
    lastDay: startOf(DAY_MS, postedAt),
    charged: 0n,
    countedInDay: 0n,
    countedInWeek: 0n,
    reversedEarlier: 0n,
    inputTokens: 0,
    outputTokens: 0,
    cacheReadTokens: 0,
    cacheWriteTokens: 0,
    costUsd: 0n,
    runsBegun: 0,
    runsServed: 0,
  };
  rows.set(key, row);
  row.charged += charged;
  const isOfToday = spentAt.getTime() >= row.lastDay.getTime();
  if (isOfToday) row.countedInDay += charged;
  if (isOfToday || spentAt >= windowStart(WEEK, postedAt)) row.countedInWeek += charged;
  if (!isOfToday && spentAt < startOfMonth(at)) row.reversedEarlier -= charged;
  return row;
}

function addFigures(row: Addition, call: UsageFigures): void {
  row.inputTokens += call.inputTokens;
  row.outputTokens += call.outputTokens;
  row.cacheReadTokens += call.cacheReadTokens;
  row.cacheWriteTokens += call.cacheWriteTokens;
  row.costUsd += call.costUsd;
}

/** A run begins in the row of its first call. Its items go where a debit would, in the row without a model. */
function addRun(
  rows: Map<string, Addition>,
  record: UsageRecord,
  calls: (PricedCall & { charged: Cents })[],
): void {
  const served = new Set<Addition>();
  for (const call of calls) {
    const row = addCharge(rows, record, call.model, call.charged);
    addFigures(row, call);
    served.add(row);
  }
  for (const row of served) row.runsServed += 1;
  const forItems = record.charged - sum(calls.map((call) => call.charged));
  const ofItems = forItems !== 0n || calls.length === 0 ? addCharge(rows, record, '', forItems) : undefined;
  const [first = ofItems] = served;
  if (first) first.runsBegun += 1;
}

/** One for each row. The records of one wallet must all have been posted at the same time, as those of a book are. */
export function additionsOf(records: UsageRecord[]): Addition[] {
  const rows = new Map<string, Addition>();
  for (const record of records) {
    if (record.run) addRun(rows, record, record.run.calls);
    else addCharge(rows, record, '', record.charged);
  }
  return [...rows.values()];
}
