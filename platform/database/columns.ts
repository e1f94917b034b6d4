// Rows as one array for each column. Both sides handle these faster than JSON, so the tables that every debit changes use them.
import { formatDecimal } from '../decimal.js';
import { formatTime } from '../time.js';
import { Sql, toColumn } from './sql.js';

interface CellOfType {
  text: string;
  numeric: bigint;
  bigint: number;
  boolean: boolean;
  timestamptz: Date;
  json: object;
  jsonb: object;
}

type TypeOf<Value> = {
  [Type in keyof CellOfType]: Value extends CellOfType[Type] ? Type : never;
}[keyof CellOfType];

/** Every field needs one, so that a field that is added to the row cannot be left unsaved. */
type ColumnTypes<Row> = { [Field in keyof Row]-?: TypeOf<NonNullable<Row[Field]>> };

const NEEDS_ESCAPE = /["\\]/g;

const quoted = (text: string): string => `"${text.replace(NEEDS_ESCAPE, '\\$&')}"`;

function toElement(cell: unknown): string {
  if (cell === null || cell === undefined) return 'NULL';
  if (typeof cell === 'bigint') return formatDecimal(cell);
  if (typeof cell === 'string') return quoted(cell);
  if (typeof cell === 'number' || typeof cell === 'boolean') return String(cell);
  // The inner call leaves no control character or lone surrogate, so the outer escapes just what an array's element needs.
  return cell instanceof Date ? formatTime(cell) : JSON.stringify(JSON.stringify(cell));
}

/** Most cells repeat the one before. */
function toArray<Row>(rows: readonly Row[], field: keyof Row): string {
  let last: unknown = null;
  let element = 'NULL';
  const elements = rows.map((row) => {
    const cell = row[field];
    if (cell !== last) element = toElement((last = cell));
    return element;
  });
  return `{${elements.join()}}`;
}

/** The fields of an object, with their types in SQL. `fieldName` fills `field_name`. */
export class Columns<Row extends object> {
  readonly fields: (keyof Row & string)[];
  /** As a list in SQL. */
  readonly names: Sql;
  private readonly strings: string[];

  constructor(types: ColumnTypes<Row>) {
    this.fields = Object.keys(types) as (keyof Row & string)[];
    this.names = new Sql([this.fields.map(toColumn).join(', ')], []);
    const ends = this.fields.map((field) => `::${types[field]}[]) as ${toColumn(field)}`);
    this.strings = [
      'select unnest(',
      ...ends.map((end, n) => (n < ends.length - 1 ? `${end}, unnest(` : end)),
    ];
  }

  /** A query that yields these rows. */
  select(rows: readonly Row[]): Sql {
    return new Sql(
      this.strings,
      this.fields.map((field) => toArray(rows, field)),
    );
  }
}

/**
 * Sets the columns of existing rows, by their primary key. With a plain `=` on the key's first column, a plan that was
 * made while the table was small could walk all of it. `= any` leaves the planner nothing but a lookup for each row.
 */
export function updater<Row extends object>(
  table: Sql,
  key: (keyof Row & string)[],
  columns: Columns<Row>,
): (rows: readonly Row[]) => Sql {
  const changes = columns.fields.filter((field) => !key.includes(field)).map(toColumn);
  const set = changes.map((column) => `${column} = given.${column}`).join(', ');
  const where = key
    .map(toColumn)
    .map((column, n) => `stored.${column} = ${n === 0 ? `any(array[given.${column}])` : `given.${column}`}`);
  const strings = ['update ', ` as stored set ${set} from (`, `) as given where ${where.join(' and ')}`];
  return (rows) => new Sql(strings, [table, columns.select(rows)]);
}
