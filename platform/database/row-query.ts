// Reads rows straight into objects with camelCase fields. A debit's rows are wide, and pg's way copies each twice.
import { compileFunction } from 'node:vm';
import pg from 'pg';
import { parseDecimal } from '../decimal.js';
import { toField } from './sql.js';

type Cells = (string | null)[];

interface Shape {
  columns: pg.FieldDef[];
  read: (cells: Cells) => object;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.NUMERIC, parseDecimal);
types.setTypeParser(pg.types.builtins.INT8, Number);

/** V8 builds a wide object quickly only from a literal, so each shape gets one. Its only text is the quoted names. */
function shapeOf(columns: pg.FieldDef[]): Shape {
  const fields = columns.map(
    ({ name }, n) => `${JSON.stringify(toField(name))}: cells[${n}] === null ? null : parse${n}(cells[${n}])`,
  );
  const build = compileFunction(
    `return (cells) => ({ ${fields.join(', ')} })`,
    columns.map((_column, n) => `parse${n}`),
  ) as (...parsers: unknown[]) => Shape['read'];
  return { columns, read: build(...columns.map(({ dataTypeID }) => types.getTypeParser(dataTypeID))) };
}

const fits = ({ columns }: Shape, described: pg.FieldDef[]): boolean =>
  columns.length === described.length &&
  columns.every(
    ({ name, dataTypeID }, n) => name === described[n]?.name && dataTypeID === described[n].dataTypeID,
  );

/** By the statement's name. A migration can give it other columns. */
const shapes = new Map<string, Shape>();

/** pg calls the two handlers with the server's messages. */
export class RowQuery extends pg.Query {
  /** The statement is prepared under this name, if it has one. */
  declare name: string | undefined;
  private readonly found: Cells[] = [];
  private columns: pg.FieldDef[] = [];

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.columns = fields;
  }

  handleDataRow({ fields }: { fields: Cells }): void {
    this.found.push(fields);
  }

  /** For when the query has ended. */
  rowsAs(name: string): object[] {
    if (this.found.length === 0) return [];
    let shape = shapes.get(name);
    if (!shape || !fits(shape, this.columns)) shapes.set(name, (shape = shapeOf(this.columns)));
    return this.found.map(shape.read);
  }
}
