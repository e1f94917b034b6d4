import { existsSync } from 'node:fs';
import { chmod, mkdtemp, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { removePostgresData, startPostgres, type LocalPostgres } from '../../cli/local/postgres.js';

async function query(url: string, sql: string): Promise<unknown[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

describe('the local PostgreSQL', () => {
  let dataDir: string;
  let postgres: LocalPostgres;

  beforeAll(async () => {
    dataDir = await mkdtemp(join(tmpdir(), 'cistern test '));
    postgres = await startPostgres({ dataDir });
  });

  afterAll(async () => {
    await postgres.stop();
    await removePostgresData(dataDir);
    await rm(dataDir, { recursive: true });
  });

  test('is durable, on loopback, and has the database', async () => {
    const settings = await query(
      postgres.url,
      `SELECT current_database() AS database, current_setting('fsync') AS fsync,
              current_setting('listen_addresses') AS host, current_setting('max_connections') AS connections`,
    );
    expect(settings).toEqual([{ database: 'cistern', fsync: 'on', host: '127.0.0.1', connections: '300' }]);
  });

  test('refuses a wrong password', async () => {
    const url = new URL(postgres.url);
    url.password = 'wrong';
    await expect(query(url.href, 'SELECT 1')).rejects.toMatchObject({ code: '28P01' });
  });

  test('is neither started again nor removed while it runs', async () => {
    await expect(startPostgres({ dataDir })).rejects.toThrow(`running stack (process ${process.pid})`);
    await expect(removePostgresData(dataDir)).rejects.toThrow('in use by a running stack');
    expect(await query(postgres.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('comes back at the same address with its commits after a kill amid a busy query', async () => {
    const { url, port } = postgres;
    await query(url, 'CREATE TABLE kept AS SELECT 7 AS value');
    const busy = new pg.Client(url).on('error', () => undefined);
    await busy.connect();
    const interrupted = expect(busy.query('DO $$ BEGIN LOOP END LOOP; END $$')).rejects.toThrow();
    await postgres.kill();
    await interrupted;

    postgres = await startPostgres({ dataDir, port });
    expect(postgres.url).toBe(url);
    expect(await query(url, 'SELECT value FROM kept')).toEqual([{ value: 7 }]);
  });

  test('starts despite a taken port and a pid file that names another program', async () => {
    await postgres.stop();
    await writeFile(join(dataDir, 'postgres/data/postmaster.pid'), `${process.pid}\n`);
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    const { port } = squatter.address() as AddressInfo;

    postgres = await startPostgres({ dataDir, port }).finally(() => squatter.close());
    expect(postgres.port).not.toBe(port);
    expect(await query(postgres.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('shows the log when it cannot start, and frees the folder', async () => {
    await postgres.stop();
    const settingsFile = join(dataDir, 'postgres/data/postgresql.auto.conf');
    const settings = await readFile(settingsFile);
    await writeFile(settingsFile, 'no_such_setting = 1\n');
    await expect(startPostgres({ dataDir })).rejects.toThrow(/postgres\.log:\n.*no_such_setting/);

    await writeFile(settingsFile, settings);
    postgres = await startPostgres({ dataDir });
  });
});

test.each([
  ['closed to other users', 0o700],
  ['open to other users', 0o755],
])('removePostgresData deletes the cluster of a data folder %s', async (_, mode) => {
  const dataDir = await mkdtemp(join(tmpdir(), 'cistern-test-'));
  await chmod(dataDir, mode);
  await (await startPostgres({ dataDir })).stop();
  const cluster = await realpath(join(dataDir, 'postgres/data'));

  await removePostgresData(dataDir);
  expect(existsSync(cluster)).toBe(false);
  await rm(dataDir, { recursive: true });
});
