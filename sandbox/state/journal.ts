import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
} from 'node:fs';
import { dirname } from 'node:path';

/** A row's new value, or null once it is deleted. */
type Change = [table: string, id: string, row: unknown];

/**
 * Keeps rows in memory and, given a file, appends one line per commit. A line is all or nothing, and the
 * kernel has it before any reply leaves, so a killed process loses nothing that it acknowledged.
 */
export class Journal {
  private readonly tables = new Map<string, Map<string, unknown>>();
  private readonly changed = new Map<string, [table: string, id: string]>();
  private descriptor: number | undefined;

  constructor(file: string | undefined) {
    if (file === undefined) return;
    mkdirSync(dirname(file), { recursive: true });
    if (existsSync(file)) this.replay(file);
    this.compact(file);
    this.descriptor = openSync(file, 'a');
  }

  rows(table: string): Map<string, unknown> {
    const rows = this.tables.get(table) ?? new Map<string, unknown>();
    this.tables.set(table, rows);
    return rows;
  }

  markChanged(table: string, id: string): void {
    this.changed.set(`${table} ${id}`, [table, id]);
  }

  commit(): void {
    if (this.descriptor !== undefined && this.changed.size > 0) {
      const changes = [...this.changed.values()].map(([table, id]): Change => [
        table,
        id,
        this.rows(table).get(id) ?? null,
      ]);
      appendFileSync(this.descriptor, `${JSON.stringify(changes)}\n`);
    }
    this.changed.clear();
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** A last line without its newline was cut short by a crash before it was acknowledged, and is dropped. */
  private replay(file: string): void {
    const bytes = readFileSync(file);
    let start = 0;
    for (let end = bytes.indexOf('\n'); end !== -1; end = bytes.indexOf('\n', start)) {
      try {
        for (const [table, id, row] of JSON.parse(bytes.toString('utf8', start, end)) as Change[]) {
          if (row === null) this.rows(table).delete(id);
          else this.rows(table).set(id, row);
        }
      } catch (cause) {
        throw new Error(
          `The sandbox's state in ${file} is damaged at byte ${start}. Delete it to start afresh.`,
          {
            cause,
          },
        );
      }
      start = end + 1;
    }
  }

  private compact(file: string): void {
    const draft = `${file}.tmp`;
    const descriptor = openSync(draft, 'w', 0o600);
    for (const [table, rows] of this.tables) {
      for (const [id, row] of rows) appendFileSync(descriptor, `${JSON.stringify([[table, id, row]])}\n`);
    }
    closeSync(descriptor);
    renameSync(draft, file);
  }
}
