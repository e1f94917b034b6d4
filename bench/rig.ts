import type { Lifetime } from '../cli/lifetime.js';
import { freePort, LOOPBACK } from '../cli/local/ports.js';
import { spawnCistern, spawnUntilReady } from '../cli/local/spawn-cistern.js';
import { startThrowawayStack } from '../cli/local/stack.js';
import type { Environment } from '../platform/config.js';
import { type Database, openDatabase } from '../platform/database/database.js';
import { sql } from '../platform/database/sql.js';
import { newId } from '../platform/ids.js';
import { HOUR_MS } from '../platform/time.js';

/** A whole stack, with the API, a worker and the baseline each in a process of its own. */
export interface Rig {
  env: Environment;
  apiUrl: string;
  apiPid: number;
  baselineUrl: string;
  /** An operator key from the database, as a real caller has. */
  key: string;
  db: Database;
  rounds: number;
  seconds: number;
  /** For setting things up. It throws unless the request succeeds. */
  call<Body>(method: string, path: string, organizationId?: string, body?: object): Promise<Body>;
}

export async function startRig(lifetime: Lifetime, size: Pick<Rig, 'rounds' | 'seconds'>): Promise<Rig> {
  const { env } = await startThrowawayStack(lifetime, console.error);
  const baselinePort = await freePort();
  const api = await spawnCistern('api', env);
  lifetime.atEnd(() => api.end());
  const worker = await spawnCistern('worker', env);
  lifetime.atEnd(() => worker.end());
  const baseline = await spawnUntilReady('bench/baseline.js', [], { ...env, PORT: String(baselinePort) });
  lifetime.atEnd(() => baseline.end());
  const db = openDatabase(env.DATABASE_URL ?? '', { timeoutMs: HOUR_MS });
  lifetime.atEnd(() => db.close());

  const { durable } = await db.one<{ durable: boolean }>(sql`
    select current_setting('fsync') = 'on' and current_setting('synchronous_commit') = 'on' as durable`);
  if (!durable) throw new Error('The figures count only with fsync and synchronous_commit on.');

  const apiUrl = env.CISTERN_URL ?? '';
  async function call<Body>(method: string, path: string, organizationId = '', body?: object): Promise<Body> {
    lifetime.check();
    const headers = {
      authorization: `Bearer ${env.CISTERN_ADMIN_KEY ?? ''}`,
      'cistern-organization': organizationId,
      'idempotency-key': newId('bench'),
    };
    const response = await fetch(apiUrl + path, { method, headers, body: body && JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return (await response.json()) as Body;
  }
  const { key } = await call<{ key: string }>('POST', '/v1/keys', undefined, { scopes: ['spend', 'read'] });
  return {
    ...size,
    env,
    apiUrl,
    apiPid: api.pid,
    baselineUrl: `http://${LOOPBACK}:${baselinePort}`,
    key,
    db,
    call,
  };
}

/** An organization with more credit than any run can spend. */
export async function richOrganization(rig: Rig, id: string): Promise<string> {
  await rig.call('POST', '/v1/organizations', undefined, {
    id,
    name: id,
    currency: 'usd',
    require_card: false,
  });
  await rig.call('POST', '/v1/organization/billing/grants', id, { amount_cents: 10 ** 12 });
  return id;
}
