import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Cluster } from '../../chaos/cluster.js';
import { copyWithBug, PLANTS } from '../../chaos/plants.js';
import { runStampede } from '../../chaos/stampede.js';

const MAIN = fileURLToPath(new URL('../../dist/chaos/main.js', import.meta.url));
/** Both end by themselves long before this. */
const TIMEOUT_MS = 900_000;

test(
  'a short chaos run breaks no rule',
  async () => {
    const { error, output } = await new Promise((resolve) =>
      execFile(process.execPath, [MAIN, '--seed', '1', '--size', '1500'], (error, stdout, stderr) =>
        resolve({ error, output: stderr + stdout }),
      ),
    );
    if (error) throw new Error(output);
    expect(output).toMatch(
      /SIGKILLs: api1 \d+, api2 \d+, postgres 2, temporal 2, worker1 \d+, worker2 \d+\./,
    );
    for (const operation of [
      'debit',
      'batched debit',
      'signalled debit',
      'hold',
      'finish',
      'checkout',
      'refund',
    ])
      expect(output).toMatch(new RegExp(`^\\| ${operation} \\| [1-9]`, 'm'));
  },
  TIMEOUT_MS,
);

test(
  "80 wallets that fall due at once all reload within Stripe's rate limits, and a person goes ahead of them",
  async () => {
    const cluster = await Cluster.open();
    const result = await runStampede(cluster, 80, AbortSignal.timeout(TIMEOUT_MS / 2)).finally(() =>
      cluster.close(),
    );
    expect(result).toMatchObject({ reloaded: 80, unpaidPayments: 0, person: { status: 200 } });
    expect(result.person.walletsStillWaiting).toBeGreaterThan(0);
    // On a machine that stalls, calls that left in turn can arrive together.
    expect(result.rateLimited).toBeLessThan(result.stripeRequests / 20);
  },
  TIMEOUT_MS,
);

test('every planted bug still fits the code that it goes into', async () => {
  for (const plant of Object.values(PLANTS).filter(({ edits }) => edits)) {
    const root = await mkdtemp(join(tmpdir(), 'cistern-planted-'));
    await expect(
      copyWithBug(plant, root).finally(() => rm(root, { recursive: true })),
    ).resolves.toBeUndefined();
  }
});
