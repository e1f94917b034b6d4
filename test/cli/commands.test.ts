import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readConfig } from '../../platform/config.js';
import { sql } from '../../platform/database/sql.js';
import { createDatabase } from '../support/services.js';
import { useStack } from '../support/stack.js';
import { eventually } from '../support/wait.js';
import { cistern } from './cistern.js';

const stack = useStack({ worker: false });

const run = (command: string, env: object = {}) =>
  cistern([command], { ...stack.env, PORT: '0', ...env }).ended;
/** A mistake of whoever runs it gets a sentence, not a stack trace. */
const refusal = (saying: string) => ({
  code: 1,
  output: expect.stringMatching(new RegExp(`^(?![^]*\\n +at )[^]*${saying}`)),
});

test('migrate applies each migration once, also run twice at once, and api waits for it', async () => {
  const DATABASE_URL = await createDatabase('template0');
  expect(await run('api', { DATABASE_URL })).toEqual(refusal('Run `cistern migrate`'));

  const migrate = () => cistern(['migrate'], { DATABASE_URL }).ended;
  const names = readdirSync(new URL('../../platform/database/migrations', import.meta.url));
  const outcomes = await Promise.all([migrate(), migrate()]);
  expect(outcomes.map(({ code, output }) => `${code} ${output}`).sort()).toEqual([
    `0 Applied ${names.join(', ').replaceAll('.sql', '')}.\n`,
    '0 The database is up to date.\n',
  ]);
});

test('audit names each planted difference and exits 1', async () => {
  const [rich, holding, padded, honest] = await Promise.all(
    [1, 2, 3, 4].map(() => stack.organization({ balance: 100 })),
  );
  const plant = async (sign: number) => {
    const { db } = stack.billing;
    await db.query(
      sql`update wallets set balance = balance + ${sign} * 1e-12 where organization_id = ${rich.id}`,
    );
    await db.query(sql`update wallets set held = held + ${sign} where organization_id = ${holding.id}`);
    await db.query(sql`update lots set remaining = remaining - ${sign} where organization_id = ${padded.id}`);
  };
  await plant(1);
  const { code, output } = await run('audit').finally(() => plant(-1));
  expect(code).toBe(1);
  expect(output).toContain(`${rich.id}: the balance is 100.000000000001, but the entries give 100\n`);
  expect(output).toContain(`${holding.id}: the held total is 1, but the entries give 0\n`);
  expect(output).toContain(`${padded.id}: the remainder of lot 1 is 99, but the entries give 100\n`);
  expect(output).not.toContain(honest.id);
});

describe('configuration', () => {
  test.each(['api', 'worker'])(
    'that is missing or weak stops %s, which names all of it and no value',
    async (command) => {
      const { code, output } = await cistern([command], { CISTERN_SECRET: 'hunter2' }).ended;
      expect({ code, output }).toEqual(refusal('CISTERN_SECRET is too weak'));
      for (const name of ['DATABASE_URL', 'TEMPORAL_ADDRESS', 'CISTERN_URL', 'CISTERN_ADMIN_KEY'])
        expect(output).toContain(`${name} is not set`);
      expect(output).not.toContain('hunter2');
    },
  );

  test.each([
    ['CISTERN_ADMIN_KEY', 'a'.repeat(64)],
    ['CISTERN_ADMIN_KEY', 'correct horse battery staple and more'],
    ['CISTERN_URL', 'billing'],
    ['DATABASE_URL', 'cistern'],
    ['PORT', '70000'],
    ['STRIPE_WEBHOOK_SECRET', ''],
    ['STRIPE_PUBLISHABLE_KEY', 'sk_test_1'],
    ['STRIPE_TEST_SECRET_KEY', 'sk_live_1'],
    ['STRIPE_SECRET_KEY', 'sk_live_sent_to_the_sandbox'],
  ])('refuses %s=%s', (name, value) => {
    expect(() => readConfig({ ...stack.env, [name]: value })).toThrow(name);
  });

  test('that points at nothing says which variable to check', async () => {
    const outcomes = await Promise.all([
      run('api', { DATABASE_URL: `${stack.env.DATABASE_URL}_none` }),
      run('api', { PORT: new URL(stack.admin.url).port }),
      run('worker', { TEMPORAL_NAMESPACE: 'none' }),
    ]);
    expect(outcomes).toEqual(['DATABASE_URL', 'PORT', 'TEMPORAL_NAMESPACE'].map(refusal));
  });
});

test('api answers the requests that it has taken before it stops', async () => {
  const api = await stack.spawn('api');
  const acme = (await stack.organization()).via(api.url);
  await stack.stripe.faults({ path: 'setup_intents$', effect: 'hold' });
  const slow = acme.post('setup-intent');
  await stack.stripe.untilHeld();
  const ended = api.end('SIGTERM');
  await eventually(() => expect(fetch(`${api.url}/healthz`)).rejects.toThrow());
  await stack.stripe.faults();
  expect([(await slow).status, await ended]).toEqual([201, 0]);
});

test.each([
  ['', 'needs the secret key of a Stripe test account'],
  ['sk_live_1', 'never take a live key'],
  ['rk_live_sk_test_1', 'never take a live key'],
])('npm run test:stripe refuses the key "%s"', (key, saying) => {
  const script = fileURLToPath(new URL('../../scripts/test-stripe.js', import.meta.url));
  const env = { STRIPE_TEST_SECRET_KEY: key, STRIPE_API_BASE: stack.stripe.sandbox.url };
  const { status, stderr } = spawnSync(process.execPath, [script], { env, encoding: 'utf8' });
  expect({ code: status, output: stderr }).toEqual(refusal(saying));
});
