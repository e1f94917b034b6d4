import { createHash } from 'node:crypto';
import { type Connection, inTime } from './connections.js';
import { classify, isOutdatedPlan } from './errors.js';
import { RowQuery } from './row-query.js';
import type { Statement } from './sql.js';

// Values never join a statement's text, so there are only as many names as the code has statements.
const statementNames = new Map<string, string>();
/** Goes up when a migration has outdated a prepared statement. New names make every connection prepare afresh. */
let generation = 0;

function nameOf(text: string): string {
  let name = statementNames.get(text);
  if (!name)
    statementNames.set(
      text,
      (name = createHash('sha256').update(text).digest('base64url').slice(0, 22) + String(generation)),
    );
  return name;
}

export interface Answer {
  /** What PostgreSQL says that it did, such as `UPDATE` or `COMMIT`. */
  tag: string;
  rows: object[];
}

export function execute(connection: Connection, { text, values, isReplanned }: Statement): Promise<Answer> {
  const name = nameOf(text);
  const ended = new Promise<[RowQuery, string]>((resolve, reject) => {
    const query = new RowQuery(text, values, (error, result) =>
      error ? reject(error) : resolve([query, result.command]),
    );
    // Behind a pooler, the next transaction may meet a backend that has never heard the name.
    if (!connection.isPooled && !isReplanned) query.name = name;
    connection.client.query(query);
  });
  return inTime(connection, ended).then(
    ([query, tag]) => ({ tag, rows: query.rowsAs(name) }),
    (error: unknown) => {
      // Its own stack leads to the socket. This one leads to the caller.
      Error.captureStackTrace(error as Error);
      if (isOutdatedPlan(error) && statementNames.get(text) === name) {
        generation += 1;
        statementNames.clear();
      }
      throw classify(error);
    },
  );
}
