// One PostgreSQL and one Temporal serve the whole run. Each test file gets a database and a namespace of its own.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setUp } from '../../scripts/setup.js';

const progress = (line) => console.error(line);

export default async function globalSetup() {
  await setUp();
  const { removePostgresData, startPostgres } = await import('../../dist/cli/local/postgres.js');
  const { startTemporal } = await import('../../dist/cli/local/temporal.js');
  const { prepareTimeSkipping } = await import('../../dist/cli/local/time-skipping-server.js');
  const { migrate } = await import('../../dist/platform/database/migrate.js');

  await prepareTimeSkipping(progress);
  const dataDir = await mkdtemp(join(tmpdir(), 'cistern-test-'));
  const postgres = await startPostgres({ dataDir, progress });
  const temporal = await startTemporal({ ui: false, progress });
  await migrate(postgres.url);
  process.env.TEST_TEMPLATE_DATABASE_URL = postgres.url;
  process.env.TEST_TEMPORAL_ADDRESS = temporal.address;

  globalThis.stopTestServices = async () => {
    await Promise.all([postgres.stop(), temporal.stop()]);
    await removePostgresData(dataDir);
    await rm(dataDir, { recursive: true, force: true });
  };
}
