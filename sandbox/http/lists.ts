import type Stripe from 'stripe';
import { z } from 'zod';
import { idOf } from '../state/ids.js';
import type { Table } from '../state/table.js';
import { invalid } from './errors.js';
import { integer, text } from './params.js';

const DEFAULT_LIMIT = 10;

export const paging = z.strictObject({
  limit: integer.pipe(z.number().min(1).max(100)).optional(),
  starting_after: text.optional(),
  ending_before: text.optional(),
});
const range = z.strictObject({ gt: integer, gte: integer, lt: integer, lte: integer }).partial();
export const datedPaging = paging.extend({ created: z.union([integer, range]).optional() });

export type ListParams = z.output<typeof datedPaging>;
export type Page<Row> = Omit<Stripe.ApiList<Row>, 'url'>;
type Filterable = string | { id: string } | null | undefined;
export interface Listed {
  id: string;
  created?: number;
  date?: number;
}

/** One page, newest first. A cursor keeps its place even if its own row no longer matches. */
export function page<Row extends Listed>(
  table: Table<Row>,
  params: ListParams,
  matches: (row: Row) => boolean = () => true,
): Page<Row> {
  const cursor = params.starting_after ?? params.ending_before;
  if (cursor !== undefined) table.get(cursor, params.starting_after ? 'starting_after' : 'ending_before');
  const rows = table.newestFirst(
    (row) => row.id === cursor || (within(row.created ?? row.date ?? 0, params.created) && matches(row)),
  );
  return pageOf(rows, params);
}

/** One page of the rows that match each of `filters`: parameters that are named after the field they filter. */
export function pageFilteredBy<Filter extends string, Row extends Listed & Record<Filter, Filterable>>(
  table: Table<Row>,
  params: ListParams & Partial<Record<NoInfer<Filter>, string>>,
  ...filters: Filter[]
): Page<Row> {
  return page(table, params, (row) => filters.every((name) => passes(params[name], row[name])));
}

export function pageOf<Row extends { id: string }>(rows: Row[], params: ListParams): Page<Row> {
  const { limit = DEFAULT_LIMIT, starting_after: after, ending_before: before } = params;
  if (after !== undefined && before !== undefined) {
    throw invalid('You may only specify one of these parameters: ending_before, starting_after.', {
      code: 'parameters_exclusive',
    });
  }
  const position = rows.findIndex(({ id }) => id === (after ?? before));
  if (before !== undefined) {
    const newer = rows.slice(0, Math.max(position, 0));
    return { object: 'list', data: newer.slice(-limit), has_more: newer.length > limit };
  }
  const older = rows.slice(position + 1);
  return { object: 'list', data: older.slice(0, limit), has_more: older.length > limit };
}

/** The first page, as it appears inside another object. */
export function embeddedList<Row extends { id: string }>(rows: Row[], url: string): Stripe.ApiList<Row> {
  return { ...pageOf(rows, {}), url };
}

/** Whether a field passes a filter, which passes everything when it is not given. */
export function passes(filter: string | undefined, field: Filterable): boolean {
  return filter === undefined || filter === idOf(field);
}

function within(time: number, filter: ListParams['created']): boolean {
  if (typeof filter === 'number') return time === filter;
  const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = filter ?? {};
  return time > gt && time >= gte && time < lt && time <= lte;
}
