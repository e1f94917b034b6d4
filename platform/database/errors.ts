import pg from 'pg';

/** PostgreSQL could not be reached, or not in time. A write may or may not have committed. */
export class DatabaseUnavailable extends Error {
  override name = 'DatabaseUnavailable';
}

const LOCK_NOT_AVAILABLE = '55P03';
const UNIQUE_VIOLATION = '23505';

// SQLSTATEs that say nothing against the statement: connection trouble, a deadlock, exhausted
// resources, a lock or statement timeout, a shutdown, a failover to a read-only server, and a
// prepared statement that a migration has outdated.
const PASSING = /^(08|40|53|57|55P03|25006|25P03|0A000)/;

/** Sorts what the driver threw. Whatever is not the server's own answer means that the connection failed. */
export function classify(error: unknown): Error {
  // FATAL ends the session: a refused password, a missing database, a server that takes no connections.
  if (error instanceof pg.DatabaseError && error.severity !== 'FATAL' && !PASSING.test(error.code ?? ''))
    return error;
  const { message, code } = error as NodeJS.ErrnoException;
  return new DatabaseUnavailable(`PostgreSQL is unavailable: ${message || String(code)}`, { cause: error });
}

export const isLockTimeout = (error: unknown): boolean =>
  error instanceof DatabaseUnavailable &&
  error.cause instanceof pg.DatabaseError &&
  error.cause.code === LOCK_NOT_AVAILABLE;

export const violates = (error: unknown, uniqueConstraint: string): boolean =>
  error instanceof pg.DatabaseError &&
  error.code === UNIQUE_VIOLATION &&
  error.constraint === uniqueConstraint;
