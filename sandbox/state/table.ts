import { noSuch } from '../http/errors.js';
import type { Journal } from './journal.js';

/** Rows of one kind in the order of their creation. Change them through `update`, or the journal misses it. */
export class Table<Row extends { id: string }> {
  private readonly rows: Map<string, Row>;

  constructor(
    private readonly journal: Journal,
    private readonly name: string,
    /** What Stripe calls such a row in "No such ...". */
    readonly noun: string,
  ) {
    // The journal hands back only what this table gave it.
    this.rows = journal.rows(name) as Map<string, Row>;
  }

  find(id: string): Row | undefined {
    return this.rows.get(id);
  }

  /** A missing row is a 404 if the path named it, and a 400 if the parameter `param` did. */
  get(id: string, param?: string): Row {
    const row = this.rows.get(id);
    if (!row) throw noSuch(this.noun, id, param);
    return row;
  }

  oldestFirst(): Iterable<Row> {
    return this.rows.values();
  }

  newestFirst(matches: (row: Row) => boolean = () => true): Row[] {
    return [...this.rows.values()].filter(matches).reverse();
  }

  insert(row: Row): Row {
    this.rows.set(row.id, row);
    this.journal.markChanged(this.name, row.id);
    return row;
  }

  /** Changes the row in place. As in a request to Stripe, an undefined value leaves its field alone. */
  update(row: Row, changes: Partial<Row>): Row {
    const given = Object.entries<unknown>(changes).filter(([, value]) => value !== undefined);
    return this.insert(Object.assign(row, Object.fromEntries(given)));
  }

  remove(id: string): void {
    if (this.rows.delete(id)) this.journal.markChanged(this.name, id);
  }

  /** Removes rows from the old end for as long as they are stale. */
  prune(isStale: (row: Row) => boolean): void {
    for (const row of this.rows.values()) {
      if (!isStale(row)) return;
      this.remove(row.id);
    }
  }
}
