import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from '../../platform/database/sql.js';
import { whileLocked, withConnection } from '../support/connections.js';
import { databaseNameOf } from '../support/services.js';
import { useStack } from '../support/stack.js';
import { eventually, tally, times } from '../support/wait.js';

const stack = useStack({ worker: false });

let second;
beforeAll(async () => (second = await stack.spawn('api')));

/** Every other request goes through the second process. */
const alternating = (acme, index: number) => (index % 2 ? acme : acme.via(second.url));
const statusesOf = (answers) => tally(answers.map(({ status }) => status));

const untilSomeoneWaits = () =>
  eventually(() =>
    stack.billing.db.one(sql`
      select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`),
  );

describe('through two API processes', () => {
  test('fifty debits of 10 at once take 100 and no more', async () => {
    const acme = await stack.organization({ balance: 100 });
    const answers = await Promise.all(times(50, (n) => alternating(acme, n).debit(10)));
    expect(statusesOf(answers)).toEqual({ 201: 10, 402: 40 });
    expect((await acme.ledger()).map((entry) => entry.balance_after_cents)).toEqual(
      times(11, (n) => 100 - 10 * n),
    );
    expect(await acme.events('credit.exhausted')).toHaveLength(1);
  });

  test('one key is one debit, one grant and one reversal', async () => {
    const acme = await stack.organization({ balance: 100 });
    const race = async (path: string, body: object) => {
      const answers = await Promise.all(
        times(12, (n) => alternating(acme, n).post(path, body, { key: 'k' })),
      );
      expect(tally(answers.map(({ replayed }) => replayed))).toEqual({ false: 1, true: 11 });
      expect(answers.map((answer) => answer.body)).toEqual(times(12, () => answers[0].body));
      return answers[0].body;
    };
    const { id } = await race('debits', { amount_cents: 30 });
    await race('grants', { amount_cents: 5 });
    await race(`ledger/${id}/reverse`, { reason: 'x', amount_cents: 10 });
    expect(await acme.balance()).toBe(85);
  });

  test('batches that take the same wallets in opposite orders all finish', async () => {
    const wallets = await Promise.all(times(8, () => stack.organization({ balance: 25 })));
    const batches = times(10, (n) => {
      const debits = wallets.map(({ id }) => ({
        organization_id: id,
        idempotency_key: `${n}`,
        amount_cents: 5,
      }));
      return alternating(wallets[0], n).ok('POST', '/v1/debits/batch', {
        debits: n % 2 ? debits : debits.reverse(),
      });
    });
    expect(statusesOf((await Promise.all(batches)).flatMap(({ results }) => results))).toEqual({
      201: 40,
      402: 40,
    });
    expect(await Promise.all(wallets.map((wallet) => wallet.balance()))).toEqual(times(8, () => 0));
  });
});

test('a debit that breaks its transaction fails alone', async () => {
  // In the second process, whose log may have this one failure.
  const acme = (await stack.organization({ balance: 100 })).via(second.url);
  await stack.billing.db.query(sql`alter table entries add check (description <> 'poison') not valid`);
  const debits = times(9, (n) => ({
    organization_id: acme.id,
    idempotency_key: `${n}`,
    amount_cents: 1,
    description: n === 3 ? 'poison' : 'fine',
  }));
  const { results } = await acme.ok('POST', '/v1/debits/batch', { debits });
  expect(results[3].body).toMatchObject({ status: 500, detail: expect.not.stringContaining('entries') });
  expect((await acme.ledger('debit')).map((entry) => entry.idempotency_key)).toEqual([...'01245678']);
});

test('an API that is killed under load loses no debit that it acknowledged, and retries repeat none', async () => {
  const doomed = await stack.spawn('api');
  const acme = await stack.organization({ balance: 1e6 });
  const acknowledged = new Map<string, string>();
  const unknown: string[] = [];
  let next = 0;
  const client = async () => {
    for (;;) {
      const key = `k${next++}`;
      const answer = await acme
        .via(doomed.url)
        .debit(1, {}, { key })
        .catch(() => undefined);
      if (answer?.status !== 201) return void unknown.push(key);
      if (acknowledged.set(key, answer.body.id).size === 200) void doomed.end('SIGKILL');
    }
  };
  await Promise.all(times(32, client));

  expect(acknowledged.size).toBeGreaterThanOrEqual(200);
  expect(statusesOf(await Promise.all(unknown.map((key) => acme.debit(1, {}, { key }))))).toEqual({
    201: 32,
  });
  const stored = new Map((await acme.ledger('debit')).map((entry) => [entry.idempotency_key, entry.id]));
  expect(Object.fromEntries(stored)).toMatchObject(Object.fromEntries(acknowledged));
  expect([stored.size, await acme.balance()]).toEqual([next, 1e6 - next]);
});

describe('a wallet that is locked elsewhere', () => {
  test('delays no other, and its own debits follow in order once it is free', async () => {
    const [locked, ...free] = await Promise.all(times(5, () => stack.organization({ balance: 100 })));
    let waiting;
    await whileLocked(stack, [locked.id], async () => {
      const debits = [60, 60, 40].map((amount_cents, n) => ({
        organization_id: locked.id,
        idempotency_key: `${n}`,
        amount_cents,
      }));
      waiting = locked.ok('POST', '/v1/debits/batch', { debits });
      await untilSomeoneWaits();
      expect(statusesOf(await Promise.all(free.map((wallet) => wallet.debit(1))))).toEqual({ 201: 4 });
      expect(await locked.balance()).toBe(100);
    });
    expect((await waiting).results.map(({ status }) => status)).toEqual([201, 402, 201]);
  });

  test('answers 503 in the end, without starving the pool, and the same keys then work', async () => {
    const [free, ...locked] = await Promise.all(times(26, () => stack.organization({ balance: 100 })));
    const writes = () => [
      ...locked.map((wallet) => wallet.debit(1, {}, { key: 'k' })),
      ...times(25, (n) => locked[0].post('grants', { amount_cents: 1 }, { key: `${n}` })),
    ];
    await whileLocked(
      stack,
      locked.map(({ id }) => id),
      async () => {
        let isOver = false;
        const refused = Promise.all(writes()).finally(() => (isOver = true));
        await untilSomeoneWaits();
        expect([(await free.debit(1)).status, isOver]).toEqual([201, false]);
        const answers = await refused;
        expect(
          tally(answers.map(({ body, headers }) => `${body.code} ${headers.get('retry-after')}`)),
        ).toEqual({
          'unavailable 1': 50,
        });
      },
    );
    expect(statusesOf(await Promise.all(writes()))).toEqual({ 201: 50 });
    expect([await locked[0].balance(), await locked[1].balance()]).toEqual([124, 99]);
  });
});

describe('when PostgreSQL', () => {
  const asAdministrator = (statement: string) =>
    withConnection(stack.config.databaseUrl.replace(/[^/]*$/, 'postgres'), (client) =>
      client.query(statement),
    );
  const name = () => databaseNameOf(stack.config.databaseUrl);
  const cutConnections = () =>
    asAdministrator(`select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name()}'`);

  test('cuts its connections under load, every debit is still posted once', async () => {
    const acme = await stack.organization({ balance: 1e6 });
    let [sent, isOver] = [0, false];
    const client = async (n: number) => {
      while (!isOver) {
        const key = `k${sent++}`;
        await eventually(async () =>
          expect((await alternating(acme, n).debit(1, {}, { key })).status).toBe(201),
        );
      }
    };
    const load = Promise.all(times(16, client));
    for (let cut = 0; cut < 5; cut++) {
      const before = sent;
      while (sent < before + 40) await sleep(5);
      await cutConnections();
    }
    isOver = true;
    await load;
    await eventually(async () => expect(await acme.balance()).toBe(1e6 - sent));
  });

  test('is down, the answer is 503, and the processes recover by themselves', async () => {
    const acme = (await stack.organization({ balance: 100 })).via(second.url);
    await asAdministrator(`alter database ${name()} allow_connections false`);
    try {
      await cutConnections();
      const answers = await Promise.all([
        acme.debit(1, {}, { key: 'k' }),
        acme.get('balance'),
        acme.get('/readyz'),
      ]);
      expect(answers.map(({ body }) => body.code)).toEqual(times(3, () => 'unavailable'));
      expect((await acme.get('/healthz')).status).toBe(200);
    } finally {
      await asAdministrator(`alter database ${name()} allow_connections true`);
    }
    expect((await acme.debit(1, {}, { key: 'k' })).body.balance_cents).toBe(99);
  });
});

test('without Temporal, spending and reading work, and what needs a workflow is a 503 that did nothing', async () => {
  // The sandbox is there, but it is no Temporal.
  const { url } = await stack.spawn('api', { TEMPORAL_ADDRESS: new URL(stack.stripe.sandbox.url).host });
  const acme = (await stack.payer({ balance: 100 })).via(url);
  const answers = await Promise.all([
    acme.debit(1),
    acme.get('ledger'),
    acme.debit(1, {}, { headers: { prefer: 'respond-async' } }),
    acme.get('status'),
    acme.post('reload', { amount_cents: 2000 }),
    acme.get('/readyz'),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([201, 200, 503, 503, 503, 200]);
  expect(answers.at(-1)!.body).toMatchObject({ postgres: 'up', temporal: 'down' });
  expect([await acme.balance(), await acme.payments()]).toEqual([99, []]);
});
