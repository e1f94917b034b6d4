import pg from 'pg';
import type { Stack } from './stack.js';

export async function withConnection(url: string, work: (client: pg.Client) => Promise<unknown>) {
  const client = new pg.Client(url);
  await client.connect();
  await work(client).finally(() => client.end());
}

/** Holds the wallets' locks, as a process that is stuck would, until `work` ends. */
export const whileLocked = (stack: Stack, organizationIds: string[], work: () => Promise<unknown>) =>
  withConnection(stack.config.databaseUrl, async (client) => {
    await client.query('begin');
    await client.query('select from wallets where organization_id = any($1) for update', [organizationIds]);
    await work();
  });
