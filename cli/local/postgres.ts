import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { startService, stopOrphan, withCleanUp, type Service } from './child.js';
import { lockDataFolder } from './lock.js';
import { freePort, LOOPBACK, retryIfPortTaken } from './ports.js';
import { prepareCluster, removeCluster, SUPERUSER, type Cluster } from './postgres-cluster.js';
import type { Progress } from './programs.js';

export interface PostgresOptions {
  /** May be shared with other services: everything of PostgreSQL's in it is named `postgres*`. */
  dataDir: string;
  /** Preferred. A taken one is replaced by a free one. */
  port?: number;
  progress?: Progress;
}

export interface LocalPostgres extends Service {
  /** The superuser's, on the database `cistern`. It holds the password. */
  url: string;
  port: number;
}

const SERVICE = 'postgres';
const DATABASE = 'cistern';

const SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  max_connections: '300',
  fsync: 'on',
  timezone: 'UTC',
};

/** Starts the data folder's private cluster on loopback, creating it on first use. */
export async function startPostgres(options: PostgresOptions): Promise<LocalPostgres> {
  const dataDir = resolve(options.dataDir);
  await mkdir(dataDir, { recursive: true });
  const unlock = await lockDataFolder(dataDir, SERVICE);
  try {
    await stopOrphan(dataDir, SERVICE);
    const cluster = await prepareCluster(dataDir, options.progress);
    return await retryIfPortTaken(async () => {
      const port = await freePort(options.port);
      const settings = Object.entries({ ...SETTINGS, port }).map(([name, value]) => `--${name}=${value}`);
      const service = await startService({
        name: SERVICE,
        folder: dataDir,
        program: join(cluster.programs, 'postgres'),
        args: ['-D', cluster.folder, ...settings],
        account: cluster.account,
        isReady: () => ensureDatabase(cluster, port).then(() => true),
      });
      return { url: urlOf(cluster, port, DATABASE), port, ...withCleanUp(service, unlock) };
    });
  } catch (error) {
    unlock();
    throw error;
  }
}

/** Deletes a stopped cluster, wherever it was put. Call it before deleting a throwaway data folder. */
export async function removePostgresData(dataDir: string): Promise<void> {
  if (!existsSync(dataDir)) return;
  const unlock = await lockDataFolder(dataDir, SERVICE);
  try {
    await stopOrphan(dataDir, SERVICE);
    await removeCluster(dataDir);
  } finally {
    unlock();
  }
}

function urlOf(cluster: Cluster, port: number, database: string): string {
  return `postgres://${SUPERUSER}:${cluster.password}@${LOOPBACK}:${port}/${database}`;
}

async function ensureDatabase(cluster: Cluster, port: number): Promise<void> {
  const connectionString = urlOf(cluster, port, 'postgres');
  const client = new pg.Client({ connectionString, ssl: false, connectionTimeoutMillis: 5000 });
  // A lost connection also fails the call in flight, which is where it is reported.
  client.on('error', () => undefined);
  try {
    await client.connect();
    const existing = await client.query('SELECT FROM pg_database WHERE datname = $1', [DATABASE]);
    if (existing.rowCount === 0) await client.query(`CREATE DATABASE ${DATABASE}`);
  } finally {
    await client.end();
  }
}
