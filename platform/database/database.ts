import type pg from 'pg';
import type { Logger } from '../log.js';
import { type Connection, Connections, inTime } from './connections.js';
import { classify, isOutdatedPlan } from './errors.js';
import { type Answer, execute } from './execute.js';
import { reportFault } from './faults.js';
import { compile, type Sql, sql, type Statement } from './sql.js';

/** Rows come back with camelCase fields, `numeric` as `Decimal` and `bigint` columns as numbers. */
export interface Queryable {
  query<Row extends object = object>(statement: Sql): Promise<Row[]>;
  first<Row extends object>(statement: Sql): Promise<Row | undefined>;
  /** For a statement that always yields a row. */
  one<Row extends object>(statement: Sql): Promise<Row>;
}

/** Queries that are sent without waiting for each other share one round trip, and run in order. */
export interface Transaction extends Queryable {
  /** Queues writes to travel with the commit. */
  atCommit(...statements: Sql[]): void;
}

export interface Database extends Queryable {
  /**
   * Commits when `work` resolves, and rolls back when it throws. It resolves only if PostgreSQL committed:
   * a statement that failed fails the transaction, even if `work` caught its error. If a migration has outdated one
   * of its statements, it is rolled back and `work` runs once more.
   */
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export interface DatabaseOptions {
  /** Hears why PostgreSQL was unavailable, a few times a minute at most. */
  log?: Logger;
  /** Default 12. */
  connections?: number;
  /** How long to wait for a connection or an answer. The default lets the API say 503 within 5 s. */
  timeoutMs?: number;
}

/** Whatever is sent before the current work ends leaves in one packet. */
function gatherWrites({ connection: { stream } }: pg.PoolClient): void {
  if (stream.writableCorked > 0) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}

function queryable(ask: (statement: Statement) => Promise<Answer>): Queryable {
  const query = async <Row extends object>(statement: Sql): Promise<Row[]> =>
    (await ask(compile(statement))).rows as Row[];
  return {
    query,
    first: async <Row extends object>(statement: Sql) => (await query<Row>(statement))[0],
    async one<Row extends object>(statement: Sql) {
      const [row] = await query<Row>(statement);
      if (!row) throw new Error(`No row from: ${compile(statement).text}`);
      return row;
    },
  };
}

const ignore = (): void => undefined;

// Locking a row and then rereading what it guards is only right when each statement sees the newest commits.
const BEGIN = compile(sql`begin isolation level read committed`);
const COMMIT = compile(sql`commit`);

function begin(connection: Connection, { localTimeouts }: Connections): Promise<unknown> {
  gatherWrites(connection.client);
  if (!connection.isPooled) return execute(connection, BEGIN);
  return inTime(connection, connection.client.query(`${BEGIN.text}; ${localTimeouts}`)).catch(
    (error: unknown) => {
      throw classify(error);
    },
  );
}

/** Behind a pooler, even a single statement needs a transaction to carry its timeouts. It costs no round trip. */
async function alone(connection: Connection, pool: Connections, statement: Statement): Promise<Answer> {
  if (!connection.isPooled) return execute(connection, statement);
  return (
    await Promise.all([begin(connection, pool), execute(connection, statement), execute(connection, COMMIT)])
  )[1];
}

async function inTransaction<Result>(
  connection: Connection,
  pool: Connections,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  const { client } = connection;
  let stage: 'beginning' | 'open' | 'over' = 'beginning';
  const begun = begin(connection, pool).then(() => {
    if (stage === 'beginning') stage = 'open';
  });
  begun.catch(ignore);
  const finalWrites: Statement[] = [];
  // The statements behind one that failed only say that the transaction is aborted. The first failure says why.
  let firstFailure: Error | undefined;
  const send = (statement: Statement): Promise<Answer> => {
    gatherWrites(client);
    return execute(connection, statement).catch((error: unknown) => {
      throw (firstFailure ??= error as Error);
    });
  };
  // A branch of `work` can outlive it. Its statements would run on their own, or in the connection's next transaction.
  const assertNotOver = (): void => {
    if (stage === 'over' || (stage === 'open' && client.getTransactionStatus() === 'I'))
      throw firstFailure ?? new Error('The transaction has already ended.');
  };
  try {
    const result = await work({
      ...queryable(async (statement) => {
        assertNotOver();
        return (await Promise.all([begun, send(statement)]))[1];
      }),
      atCommit(...statements) {
        assertNotOver();
        finalWrites.push(...statements.map((statement) => compile(statement)));
      },
    });
    assertNotOver();
    stage = 'over';
    const [, , { tag }] = await Promise.all([begun, Promise.all(finalWrites.map(send)), send(COMMIT)]);
    // After a failed statement, PostgreSQL answers a commit with the tag ROLLBACK and no error.
    if (tag !== 'COMMIT') throw firstFailure ?? new Error('PostgreSQL rolled the transaction back.');
    return result;
  } finally {
    stage = 'over';
  }
}

export function openDatabase(
  url: string,
  { connections = 12, timeoutMs = 4000, log }: DatabaseOptions = {},
): Database {
  const pool = new Connections(url, connections, timeoutMs);

  async function using<Result>(
    use: (connection: Connection) => Promise<Result>,
    mayRetry = true,
  ): Promise<Result> {
    let connection: Connection | undefined;
    try {
      connection = await pool.take();
      const result = await use(connection);
      connection.client.release();
      return result;
    } catch (error) {
      if (log) reportFault(error, log);
      if (connection) await pool.abandon(connection, error);
      if (mayRetry && isOutdatedPlan(error)) return using(use, false);
      throw error;
    }
  }

  return {
    ...queryable((statement) => using((connection) => alone(connection, pool, statement))),
    transaction: (work) => using((connection) => inTransaction(connection, pool, work)),
    close: () => pool.close(),
  };
}
