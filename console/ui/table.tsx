import { ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Rows } from '../lib/queries.js';
import { Button } from './button.js';
import { Empty, Loaded } from './states.js';

export interface Column<Row> {
  /** None for a column of buttons. */
  name?: string;
  cell: (row: Row) => ReactNode;
  number?: boolean;
  /** Left out on a phone. */
  roomy?: boolean;
}

interface TableProps<Row> {
  rows: Rows<Row>;
  columns: Column<Row>[];
  empty: ReactNode;
  keyOf: (row: Row) => string;
  /** Makes each row's first cell a button that opens this below the row. */
  opened?: (row: Row) => ReactNode;
}

export const byId = (row: { id: string }): string => row.id;

const classOf = ({ name, number, roomy }: Omit<Column<never>, 'cell'>): string =>
  [(number ?? !name) && 'number', roomy && 'roomy'].filter(Boolean).join(' ');

function TableRow<Row>({
  row,
  columns,
  opened,
}: { row: Row } & Pick<TableProps<Row>, 'columns' | 'opened'>): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <tr>
        {columns.map((column, index) => (
          <td key={index} className={classOf(column)}>
            {opened && index === 0 ? (
              <button
                type="button"
                className="disclosure"
                aria-expanded={isOpen}
                onClick={() => setOpen(!isOpen)}
              >
                <ChevronRight />
                <span>{column.cell(row)}</span>
              </button>
            ) : (
              column.cell(row)
            )}
          </td>
        ))}
      </tr>
      {isOpen && (
        <tr className="opened">
          <td colSpan={columns.length}>
            <div className="inset stack">{opened?.(row)}</div>
          </td>
        </tr>
      )}
    </>
  );
}

/** A list with its loading, empty and error states, and a button for its next page. */
export function Table<Row>({ rows, columns, empty, keyOf, opened }: TableProps<Row>): ReactNode {
  const { more } = rows;
  const table = (data: Row[]): ReactNode => (
    <table>
      <thead>
        <tr>
          {columns.map((column, index) => (
            <th key={index} scope="col" className={classOf(column)}>
              {column.name ?? <span className="unseen">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {data.map((row) => (
          <TableRow key={keyOf(row)} row={row} columns={columns} opened={opened} />
        ))}
      </tbody>
    </table>
  );
  return (
    <>
      <Loaded from={rows}>{(data) => (data.length === 0 ? <Empty>{empty}</Empty> : table(data))}</Loaded>
      {more && (
        <div>
          <Button look="plain" busy={more.isBusy} onClick={() => more.fetch()}>
            Show more
          </Button>
        </div>
      )}
    </>
  );
}
