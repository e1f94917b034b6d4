import { createHash } from 'node:crypto';
import pg from 'pg';
import { parseDecimal } from '../decimal.js';
import { classify, DatabaseUnavailable, isLockTimeout } from './errors.js';
import { compile, type Sql, sql, type Statement, toField } from './sql.js';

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
  /** Commits when `work` resolves, and rolls back when it throws. */
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export interface DatabaseOptions {
  /** Default 20. */
  connections?: number;
  /** How long to wait for a connection or an answer. The default lets the API say 503 within 5 s. */
  timeoutMs?: number;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.NUMERIC, parseDecimal);
types.setTypeParser(pg.types.builtins.INT8, Number);

// Values never join a statement's text, so there are only as many names as the code has statements.
const statementNames = new Map<string, string>();

function nameOf(text: string): string {
  const name = statementNames.get(text) ?? createHash('sha256').update(text).digest('base64url').slice(0, 22);
  statementNames.set(text, name);
  return name;
}

async function run<Row>(connection: pg.Pool | pg.PoolClient, statement: Statement): Promise<Row[]> {
  const query = { ...statement, name: nameOf(statement.text), rowMode: 'array' as const };
  const { fields, rows } = await connection.query<unknown[]>(query).catch((error: unknown) => {
    throw classify(error);
  });
  const names = fields.map((field) => toField(field.name));
  return rows.map((values) => {
    const row: Record<string, unknown> = {};
    names.forEach((name, index) => (row[name] = values[index]));
    return row as Row;
  });
}

function queryable(query: Queryable['query']): Queryable {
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

async function inTransaction<Result>(
  pool: pg.Pool,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect().catch((error: unknown) => {
    throw classify(error);
  });
  const begun = run(client, BEGIN);
  begun.catch(ignore);
  const finalWrites: Statement[] = [];
  // The statements behind one that failed only say that the transaction is aborted. The first failure says why.
  let firstFailure: Error | undefined;
  const send = <Row>(statement: Statement): Promise<Row[]> =>
    run<Row>(client, statement).catch((error: unknown) => {
      throw (firstFailure ??= error as Error);
    });
  try {
    const result = await work({
      ...queryable(
        async <Row>(statement: Sql) => (await Promise.all([begun, send<Row>(compile(statement))]))[1],
      ),
      atCommit: (...statements) => finalWrites.push(...statements.map((statement) => compile(statement))),
    });
    // If a write fails, PostgreSQL turns the commit behind it into a rollback.
    await Promise.all([begun, ...[...finalWrites, compile(sql`commit`)].map((statement) => send(statement))]);
    client.release();
    return result;
  } catch (error) {
    const broken = error instanceof DatabaseUnavailable && !isLockTimeout(error);
    client.release(
      broken ||
        (await client.query('rollback').then(
          () => false,
          () => true,
        )),
    );
    throw error;
  }
}

export function openDatabase(
  url: string,
  { connections = 20, timeoutMs = 4000 }: DatabaseOptions = {},
): Database {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'cistern',
    max: connections,
    pipeline: true,
    types,
    keepAlive: true,
    connectionTimeoutMillis: Math.min(timeoutMs, 10_000),
    query_timeout: timeoutMs,
    statement_timeout: timeoutMs,
    // A process that freezes inside a transaction must not keep a wallet locked.
    idle_in_transaction_session_timeout: timeoutMs * 4,
  });
  // A connection that breaks fails its queries and leaves the pool. Unheard, it would end the process.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  return {
    ...queryable((statement) => run(pool, compile(statement))),
    transaction: (work) => inTransaction(pool, work),
    close: () => pool.end(),
  };
}
