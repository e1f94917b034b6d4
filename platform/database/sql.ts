import { formatDecimal, stringifyWithDecimals } from '../decimal.js';
import { formatTime } from '../time.js';

/** A statement or a piece of one. Values never join its text: they travel as parameters. */
export class Sql {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
  ) {}
}

/** Tags a statement. Another `Sql` inside it is spliced in; a `Decimal` becomes a `numeric`. */
export const sql = (strings: TemplateStringsArray, ...values: unknown[]): Sql => new Sql(strings, values);

export const NOTHING = sql``;

/** Planned for its values each time. For a filter whose best index depends on them, where a kept plan would scan. */
class ReplannedSql extends Sql {}

export const replanned = ({ strings, values }: Sql): Sql => new ReplannedSql(strings, values);

export interface Statement {
  text: string;
  values: unknown[];
  isReplanned: boolean;
}

export function compile(
  source: Sql,
  into: Statement = { text: '', values: [], isReplanned: source instanceof ReplannedSql },
): Statement {
  source.strings.forEach((text, index) => {
    into.text += text;
    if (index === source.values.length) return;
    const value = source.values[index];
    if (value instanceof Sql) compile(value, into);
    else into.text += `$${into.values.push(typeof value === 'bigint' ? formatDecimal(value) : value)}`;
  });
  return into;
}

export const json = (value: unknown): Sql => sql`${stringifyWithDecimals(value)}::jsonb`;

/** `and <column> = <value>`, or nothing for a filter that was not given. */
export const andEquals = (column: Sql, value: unknown): Sql =>
  value === undefined ? NOTHING : sql` and ${column} = ${value}`;

/** By Unicode's rules: a database whose locale is C knows the case of ASCII letters only. */
const folded = (text: Sql): Sql => sql`upper(normalize(${text}) collate "und-x-icu")`;

/** `and` any of the columns contains `search`, in any case. */
export const andContains = (columns: Sql, search: string | undefined): Sql =>
  search === undefined
    ? NOTHING
    : sql`and strpos(${folded(sql`concat_ws(' ', ${columns})`)}, ${folded(sql`${search}::text`)}) > 0`;

function memoize(convert: (name: string) => string): (name: string) => string {
  const known = new Map<string, string>();
  return (name) => known.get(name) ?? known.set(name, convert(name)).get(name) ?? name;
}

export const toField = memoize((column) => column.replace(/_(.)/g, (_, next: string) => next.toUpperCase()));
export const toColumn = memoize((field) => {
  if (!/^[a-z][a-zA-Z0-9]*$/.test(field)) throw new Error(`${field} cannot name a column`);
  return field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
});

/** A row that was read has its `position`, which only the database may write. */
const columnsOf = (row: object, prefix = ''): Sql => {
  const fields = Object.keys(row).filter((field) => field !== 'position');
  return new Sql([fields.map((field) => prefix + toColumn(field)).join(', ')], []);
};

const toKey = memoize((field) => `"${toColumn(field)}":`);

function toJson(value: unknown): string {
  if (typeof value === 'bigint') return `"${formatDecimal(value)}"`;
  return value instanceof Date ? `"${formatTime(value)}"` : JSON.stringify(value);
}

/** Written out directly, because every debit passes here and a copy of each row would double the cost. */
function toRecord(row: object): string {
  let record = '';
  for (const field in row) {
    const value = (row as Record<string, unknown>)[field];
    if (value !== null && value !== undefined) record += (record && ',') + toKey(field) + toJson(value);
  }
  return `{${record}}`;
}

/** Objects as rows of `table`, in one parameter however many there are. `fieldName` fills `field_name`. */
export const rowsOf = (table: Sql, rows: readonly object[]): Sql =>
  sql`json_populate_recordset(null::${table}, ${`[${rows.map(toRecord).join()}]`})`;

/** Inserts the fields that the first row has; the table's defaults fill the rest. */
export function insertInto(table: Sql, rows: readonly object[]): Sql {
  const columns = columnsOf(rows[0] ?? {});
  return sql`insert into ${table} (${columns}) select ${columns} from ${rowsOf(table, rows)}`;
}

/** Inserts the rows, or overwrites those that exist under `key`. */
export function upsert(table: Sql, key: Sql, rows: readonly object[]): Sql {
  const [row = {}] = rows;
  return sql`${insertInto(table, rows)} on conflict (${key}) do update set (${columnsOf(row)}) = (${columnsOf(row, 'excluded.')})`;
}

/** `update <table> set …` for the fields of `changes`, which must have at least one. */
export function update(table: Sql, changes: object): Sql {
  const columns = columnsOf(changes);
  return sql`update ${table} set (${columns}) = (select ${columns} from ${rowsOf(table, [changes])})`;
}

/** Something of one organization, by its id or key. */
export type Scoped = readonly [organizationId: string, id: string];

/** The pairs as rows of `wanted (organization_id, id)`. */
export const wanted = (pairs: readonly Scoped[]): Sql =>
  sql`unnest(${pairs.map((pair) => pair[0])}::text[], ${pairs.map((pair) => pair[1])}::text[])
      as wanted (organization_id, id)`;

/**
 * The rows of `table` with these ids. Asking for the first id from the wanted one on keeps it a lookup in the primary
 * key. A plan for `=` may take any index that begins with the organization, if that seems to have a single row.
 */
export const byIds = (table: Sql, ids: readonly Scoped[], columns: Sql = sql`*`): Sql => sql`
  select found.* from ${wanted(ids)}, lateral (
    select ${columns} from ${table} where organization_id = wanted.organization_id and id >= wanted.id
    order by id limit 1) as found
  where found.id = wanted.id`;

/** Writes to different tables as one statement, which costs much less than several. None sees another's rows. */
export function together(writes: Sql[]): Sql {
  const strings = writes.map((_write, index) => `${index === 0 ? 'with' : '),'} write_${index} as (`);
  return new Sql([...strings, ') select'], writes);
}
