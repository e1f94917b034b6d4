import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { path } from '../../lib/api.js';
import { formatNumber } from '../../lib/format.js';
import { useMoney } from '../../lib/money.js';
import type { Rollup } from '../../lib/shapes.js';
import type { Column } from '../../ui/table.js';

export type Group = Rollup['groups'][number];

/** The columns for a row's usage. `isKnown` is false while the rollup is not there, so that no zero is made up. */
export function useFigureColumns<Row>(
  groupOf: (row: Row) => Group | undefined,
  isKnown = true,
): Column<Row>[] {
  const money = useMoney();
  const show =
    (format: (value: number) => string, figure: 'run_count' | 'tokens' | 'charged_cents') => (row: Row) =>
      isKnown ? format(groupOf(row)?.[figure] ?? 0) : '–';
  return [
    { name: 'Runs', number: true, roomy: true, cell: show(formatNumber, 'run_count') },
    { name: 'Tokens', number: true, cell: show(formatNumber, 'tokens') },
    { name: 'Cost', number: true, cell: show(money.format, 'charged_cents') },
  ];
}

export const CustomerLink = ({ customer }: { customer: { id: string; name: string } }): ReactNode => (
  <Link href={path`/customers/${customer.id}`}>{customer.name}</Link>
);
