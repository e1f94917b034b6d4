import pg from 'pg';
import { classify, DatabaseUnavailable, faultOf, isLockTimeout } from './errors.js';
import { isPooled } from './pooler.js';

export const APPLICATION_NAME = 'cistern';

export interface Connection {
  client: pg.PoolClient;
  /** A pooler may give each transaction another backend, so nothing may be left in the session. */
  isPooled: boolean;
  /** How often the server had been lost when this one was opened. */
  era: number;
  timeoutMs: number;
}

/**
 * Cuts the connection if the answer is late, which fails all of its queries. pg's own `query_timeout` would keep every
 * finished query in memory, with its rows, until the next full garbage collection.
 */
export function inTime<Answer>(
  { client, timeoutMs }: Pick<Connection, 'client' | 'timeoutMs'>,
  answer: Promise<Answer>,
): Promise<Answer> {
  const cut = (): unknown => client.connection.stream.destroy(new Error(`No answer within ${timeoutMs} ms`));
  const timer = setTimeout(cut, timeoutMs);
  return answer.finally(() => clearTimeout(timer));
}

const ignore = (): void => undefined;

/** With these, the server notices within 30 s that a client's machine is gone, and frees its connection. */
const KEEPALIVES =
  'set tcp_keepalives_idle = 15; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3';

/** A pool whose connections carry Cistern's timeouts, directly or through a pooler, which refuses them at the start. */
export class Connections {
  /** For the start of each transaction behind a pooler. */
  readonly localTimeouts: string;
  private readonly pool: pg.Pool;
  private readonly known = new WeakMap<pg.PoolClient, Connection>();
  private era = 0;

  constructor(
    url: string,
    max: number,
    private readonly timeoutMs: number,
  ) {
    this.pool = new pg.Pool({
      connectionString: url,
      application_name: APPLICATION_NAME,
      max,
      pipeline: true,
      keepAlive: true,
      connectionTimeoutMillis: Math.min(timeoutMs, 10_000),
    });
    // A connection that breaks fails its queries and leaves the pool. Unheard, it would end the process.
    this.pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
    // A process that freezes inside a transaction must not keep a wallet locked.
    this.localTimeouts = `set local statement_timeout = ${timeoutMs}; set local idle_in_transaction_session_timeout = ${timeoutMs * 4}`;
  }

  async take(): Promise<Connection> {
    try {
      for (;;) {
        const client = await this.pool.connect();
        const connection = this.known.get(client) ?? (await this.setUp(client));
        if (connection.era === this.era) return connection;
        client.release(true);
      }
    } catch (error) {
      throw classify(error);
    }
  }

  /** Returns a connection whose user threw `error`, and rolls back what it had begun. */
  async abandon(connection: Connection, error: unknown): Promise<void> {
    const { client, era } = connection;
    if (error instanceof DatabaseUnavailable && !isLockTimeout(error)) {
      // After a failover the idle ones lead to the old server too, and each would take a timeout to find that out.
      if (era === this.era && ['unreachable', 'read_only'].includes(faultOf(error))) this.era += 1;
      client.release(true);
      return;
    }
    const [rollback] = await Promise.allSettled([inTime(connection, client.query('rollback'))]);
    client.release(rollback.status === 'rejected');
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async setUp(client: pg.PoolClient): Promise<Connection> {
    const { timeoutMs } = this;
    try {
      const isBehindPooler = await inTime({ client, timeoutMs }, isPooled(client));
      const connection = { client, timeoutMs, isPooled: isBehindPooler, era: this.era };
      if (!isBehindPooler)
        await inTime(
          connection,
          client.query(`${this.localTimeouts.replaceAll(' local', '')}; ${KEEPALIVES}`),
        );
      this.known.set(client, connection);
      return connection;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }
}
