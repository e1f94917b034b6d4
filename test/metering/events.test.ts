import { sql } from '../../platform/database/sql.js';
import { useStack } from '../support/stack.js';
import { eventually } from '../support/wait.js';
import {
  assign,
  badField,
  customer,
  download,
  event,
  pluck,
  record,
  recordBatch,
  refusal,
  rollup,
  smith,
} from './helpers.js';

const stack = useStack({ worker: false });
afterEach(() => stack.clock.set(Date.now()));

async function withSmiths(...ids: string[]) {
  const org = await stack.organization();
  for (const id of ids) await smith(org, id);
  return org;
}

describe('customers', () => {
  test('are created once, found by an external id and changed field by field', async () => {
    const org = await stack.organization();
    const body = { name: 'Globex', external_ids: { stripe: 'cus_1', crm: 'urn:crm:7' } };
    const [first, second] = await Promise.all(
      [1, 2].map(() => org.post('/v1/customers', body, { key: 'k' })),
    );
    expect(first).toMatchObject({ status: 201, body: { ...body, project_id: 'default', smith_count: 0 } });
    expect(second.body).toEqual(first.body);
    await customer(org, { name: 'Initech', external_ids: { stripe: 'cus_2' } });

    const names = async (query: string) => pluck(await org.all(`/v1/customers?${query}`), 'name');
    expect(await names('external_id=crm:urn:crm:7')).toEqual(['Globex']);
    expect(await names('external_id=crm:cus_2')).toEqual([]);
    expect(await names('search=NITE')).toEqual(['Initech']);
    expect(await names('search=%25')).toEqual([]);

    const path = `/v1/customers/${first.body.id}`;
    await smith(org, 'a', { customer_id: first.body.id });
    await Promise.all([
      org.ok('PATCH', path, { name: 'Globex AG' }),
      org.ok('PATCH', path, { external_ids: { erp: '9' } }),
    ]);
    expect(await org.ok('PATCH', path, {})).toEqual({
      ...first.body,
      name: 'Globex AG',
      external_ids: { erp: '9' },
      smith_count: 1,
    });
  });

  test('when archived leave the list and take no new smith, but keep their usage', async () => {
    const org = await stack.organization();
    const id = await customer(org, { external_ids: { erp: '9' } });
    await smith(org, 'a', { customer_id: id });
    await record(org, 'a');
    const archived = await org.ok('DELETE', `/v1/customers/${id}`);
    expect(archived.archived).toBe(true);
    expect(await org.ok('DELETE', `/v1/customers/${id}`)).toEqual(archived);
    expect(await org.all('/v1/customers')).toEqual([]);
    expect(await org.all('/v1/customers?archived=true')).toEqual([archived]);
    expect(await org.post('/v1/smiths', { customer_id: id })).toMatchObject(badField('customer_id'));
    await record(org, 'a');
    expect((await rollup(org)).meters).toMatchObject([
      { customer: id, external_ids: { erp: '9' }, events: 2 },
    ]);

    await org.ok('PATCH', `/v1/customers/${id}`, { archived: false });
    await smith(org, 'b', { customer_id: id });
  });

  test('refuse bad input by name', async () => {
    const org = await stack.organization();
    expect(await org.post('/v1/customers', {})).toMatchObject(badField('name'));
    expect(await org.post('/v1/customers', { name: 'x', external_ids: { a: 1 } })).toMatchObject(
      badField('external_ids.a'),
    );
    expect(await org.post('/v1/customers', { name: 'x', external_ids: { 'a:b': 'c' } })).toMatchObject(
      badField('external_ids'),
    );
    expect(await org.post('/v1/customers', { name: 'x', project_id: 'nowhere' })).toMatchObject(
      refusal(404, 'not_found'),
    );
    expect(await org.get('/v1/customers?external_id=stripe')).toMatchObject(badField('external_id'));
  });
});

describe('smiths', () => {
  test('keep their id and project, and can be assigned and cleared', async () => {
    const org = await stack.organization();
    await org.ok('POST', '/v1/projects', { id: 'lab', name: 'Lab' });
    const id = await customer(org);
    await smith(org, 'a', { name: 'Ada', end_user: 'ada@example.com' });
    expect(await org.post('/v1/smiths', { id: 'a' })).toMatchObject(refusal(409, 'already_exists'));
    expect(await assign(org, 'a', id)).toMatchObject({ name: 'Ada', customer_id: id });
    expect(await assign(org, 'a', '')).toMatchObject({ end_user: 'ada@example.com', customer_id: null });
    expect(await org.patch('/v1/smiths/a', { project_id: 'lab' })).toMatchObject(badField('project_id'));
    expect(await org.patch('/v1/smiths/a', { customer_id: 'nobody' })).toMatchObject(
      refusal(404, 'not_found'),
    );
    expect(await org.post('/v1/smiths', { project_id: 'lab', customer_id: id })).toMatchObject(
      refusal(404, 'not_found'),
    );
  });

  test('are listed by person and by customer', async () => {
    const org = await stack.organization();
    const [globex, initech] = [await customer(org), await customer(org, { name: 'Initech' })];
    await smith(org, 'a1', { end_user: 'ada', customer_id: globex });
    await smith(org, 'b', { end_user: 'bo', customer_id: initech });
    await smith(org, 'a2', { end_user: 'ada', customer_id: initech });
    await smith(org, 'a3', { end_user: 'ada' });
    await smith(org, 'cron');
    expect(pluck(await org.all('/v1/smiths?end_user=ada'), 'id')).toEqual(['a1', 'a2', 'a3']);
    expect(pluck(await org.all(`/v1/smiths?customer_id=${initech}`), 'id')).toEqual(['b', 'a2']);

    const newest = await org.ok('GET', '/v1/end-users?limit=2');
    const rest = await org.ok('GET', `/v1/end-users?cursor=${newest.next_cursor}`);
    expect([...newest.data, ...rest.data]).toMatchObject([
      { end_user: null, smith_id: 'cron', smith_count: 1, customers: [] },
      { end_user: 'bo', smith_count: 1, customers: [{ id: initech }] },
      { end_user: 'ada', smith_count: 3, customers: [{ name: 'Globex' }, { name: 'Initech' }] },
    ]);
    expect(await org.all(`/v1/end-users?customer_id=${initech}&search=ada`)).toMatchObject([
      { smith_id: 'a2', smith_count: 1 },
    ]);
  });
});

describe('meter events', () => {
  test('add up exactly, stay with the customer they were recorded for, and move no money', async () => {
    const org = await withSmiths('a');
    const id = await customer(org);
    await recordBatch(org, [event('a', 0.1), event('a', 0.2)]);
    await assign(org, 'a', id);
    await recordBatch(org, [event('a', '999999999999.000000000001'), event('a', 1e-12)]);
    await assign(org, 'a', '');
    expect((await rollup(org)).meters).toMatchObject([
      { customer: id, meter: 'report', quantity_decimal: '999999999999.000000000002', events: 2 },
      { customer: 'principal:a', meter: 'report', quantity: 0.3, events: 2 },
    ]);
    expect(await org.ledger()).toEqual([]);
  });

  test('replay the first event, whichever way its key is sent', async () => {
    const org = await withSmiths('a');
    const first = await record(org, 'a', 1.5, { idempotency_key: 'k' });
    expect(first).toMatchObject({ status: 201, replayed: false });
    await assign(org, 'a', await customer(org));
    const replay = { status: 201, replayed: true, body: first.body };
    expect(await record(org, 'a', '1.50', { idempotency_key: 'k' })).toMatchObject(replay);
    expect(await org.post('/v1/usage/events', event('a', 1.5), { key: 'k' })).toMatchObject(replay);
    expect(await recordBatch(org, [event('a', 1.5, { idempotency_key: 'k' })])).toEqual([replay]);
    expect(await record(org, 'a', 2, { idempotency_key: 'k' })).toMatchObject(
      refusal(409, 'idempotency_conflict'),
    );
    expect(await org.all('/v1/usage/events')).toEqual([first.body]);
    expect((await record(await withSmiths('a'), 'a', 2, { idempotency_key: 'k' })).status).toBe(201);
  });

  test('in a batch that is repeated under its Idempotency-Key are recorded once', async () => {
    const org = await withSmiths('a');
    const send = (...events: object[]) => org.post('/v1/usage/events/batch', { events }, { key: 'k' });
    const first = await send(event('a'), event('a'));
    const again = await send(event('a'), event('a'));
    expect([first.replayed, again.replayed]).toEqual([false, true]);
    expect(pluck(again.body.results, 'body')).toEqual(pluck(first.body.results, 'body'));
    expect(await send(event('a'), event('a'), event('a'))).toMatchObject(
      refusal(409, 'idempotency_conflict'),
    );
    expect(await org.all('/v1/usage/events')).toHaveLength(2);
  });

  test('that are wrong get a clear error, fail alone in a batch, and do not use up their key', async () => {
    const org = await withSmiths('a');
    const cases: [object, object][] = [
      ...['Report', '', 'a b', 'x'.repeat(101), 'a\0', 7].map((meter) => [
        event('a', 1, { meter }),
        badField('meter'),
      ]),
      ...[0, -1, 1e-13, 1e16, 'NaN', null].map((quantity) => [event('a', quantity), badField('quantity')]),
      [{ meter: 'report', quantity: 1 }, badField('smith_id')],
      [event('a', 1, { timestamp: 0 }), badField('timestamp')],
      [event('b', 1, { idempotency_key: 'k' }), { status: 404, body: { detail: 'There is no smith b.' } }],
    ];
    for (const [body, expected] of cases)
      expect(await org.post('/v1/usage/events', body)).toMatchObject(expected);

    const good = event('a', 1, { idempotency_key: 'k' });
    expect(await recordBatch(org, [...cases.map(([body]) => body), null, good, good])).toMatchObject([
      ...cases.map(([, expected]) => expected),
      badField('event'),
      { status: 201, replayed: false },
      { status: 201, replayed: true },
    ]);
    const nested = `{"events": [${'['.repeat(50_000)}${']'.repeat(50_000)}]}`;
    expect((await org.ok('POST', '/v1/usage/events/batch', nested)).results).toMatchObject([
      badField('event'),
    ]);
    expect(await org.post('/v1/usage/events/batch', { events: Array(1001).fill(good) })).toMatchObject(
      badField('events'),
    );
    expect(await recordBatch(org, [])).toEqual([]);
    expect(await org.all('/v1/usage/events')).toHaveLength(1);
  });

  test('keep any text as their key', async () => {
    const org = await withSmiths('a');
    const keys = ['NULL', '{"a",b}', '\\\'";--', ' 報告 🧾 '];
    const events = keys.map((key) => event('a', 1, { idempotency_key: key }));
    await recordBatch(org, events);
    expect(pluck(await recordBatch(org, events), 'replayed')).toEqual([true, true, true, true]);
    expect(pluck(await org.all('/v1/usage/events'), 'idempotency_key')).toEqual(keys);
  });

  test('are listed by period, customer, smith and meter', async () => {
    stack.clock.set('2032-02-29T23:00:00Z');
    const org = await withSmiths('a', 'b');
    const id = await customer(org);
    await recordBatch(org, [event('a', 1), event('b', 2), event('a', 3, { meter: 'seat' })]);
    stack.clock.set('2032-03-01T00:00:00Z');
    await assign(org, 'a', id);
    await recordBatch(org, [event('a', 4), event('b', 5)]);

    const quantities = async (query: string) => pluck(await org.all(`/v1/usage/events?${query}`), 'quantity');
    expect(await quantities('period=2032-02')).toEqual([1, 2, 3]);
    expect(await quantities('period=2032-03&smith_id=b')).toEqual([5]);
    expect(await quantities('period=2032-01')).toEqual([]);
    expect(await quantities('smith_id=a&meter=report')).toEqual([1, 4]);
    expect(await quantities(`customer_id=${id}`)).toEqual([4]);
    expect(await quantities('customer_id=principal:a')).toEqual([1, 3]);
    expect(await rollup(org)).toMatchObject({
      period: '2032-03',
      meters: [{ quantity: 4 }, { quantity: 5 }],
    });
    for (const period of ['2032-13', '2032-2', '2032-02-01', '0000-01'])
      expect(await org.get(`/v1/usage?period=${period}`)).toMatchObject(badField('period'));
  });

  test('race through two processes in opposite orders, and survive the death of one', async () => {
    const org = await withSmiths('a', 'b', 'c');
    const other = await stack.spawn('api');
    const batch = (round: number) =>
      Array.from({ length: 60 }, (_, n) => event('abc'[n % 3], 0.1, { idempotency_key: `${round}/${n}` }));
    const rounds = (from: number) => Array.from({ length: 8 }, (_, n) => from + n);

    const raced = await Promise.all(
      rounds(0).flatMap((round) => [
        recordBatch(org, batch(round)),
        recordBatch(org.via(other.url), batch(round).reverse()),
      ]),
    );
    expect(new Set(pluck(raced.flat(), 'status'))).toEqual(new Set([201]));
    expect(raced.flat().filter((result) => !result.replayed)).toHaveLength(480);

    const doomed = rounds(8).map((round) => recordBatch(org.via(other.url), batch(round)));
    const outcomes = Promise.allSettled(doomed);
    const acknowledged = await Promise.any(doomed);
    await other.end('SIGKILL');
    await outcomes;
    const resent = await Promise.all(rounds(8).map((round) => recordBatch(org, batch(round))));
    expect(resent).toContainEqual(acknowledged.map((result: object) => ({ ...result, replayed: true })));
    expect((await rollup(org)).meters).toMatchObject(Array(3).fill({ quantity: 32, events: 320 }));
  });
});

describe('a period that has ended', () => {
  test('takes no event from a server whose clock is slow, once it has been read', async () => {
    stack.clock.set('2032-05-31T23:00:00Z');
    const org = await withSmiths('a');
    await record(org, 'a');
    stack.clock.set('2032-06-01T00:00:01Z');
    const may = await rollup(org, 'period=2032-05');
    stack.clock.set('2032-05-31T23:59:00Z');
    expect((await record(org, 'a')).body.created_at).toBe('2032-06-01T00:00:00.000Z');
    expect(await rollup(org, 'period=2032-05')).toEqual(may);
  });

  test('is read only after the events that were under way at midnight', async () => {
    stack.clock.set('2032-05-31T23:00:00Z');
    const org = await withSmiths('a');
    await record(org, 'a');
    const { db } = stack.billing;
    const untilWaiting = (count: number) =>
      eventually(async () => {
        const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
        expect(await db.query(waiting)).toHaveLength(count);
      });

    const [late, may] = await db.transaction(async (tx) => {
      await tx.query(sql`select from meter_rollups where organization_id = ${org.id} for update`);
      const writing = record(org, 'a');
      await untilWaiting(1);
      stack.clock.set('2032-06-01T00:00:01Z');
      const reading = rollup(org, 'period=2032-05');
      await untilWaiting(2);
      return [writing, reading];
    });
    expect((await late).body.created_at).toMatch(/^2032-05/);
    expect((await may).meters).toMatchObject([{ events: 2 }]);
  });
});

describe('keys', () => {
  const USAGE = ['usage:read', 'usage:write'];

  async function twoProjects() {
    const org = await stack.organization();
    await org.ok('POST', '/v1/projects', { id: 'lab', name: 'Lab' });
    const [inDefault, inLab] = [await customer(org), await customer(org, { project_id: 'lab' })];
    await smith(org, 'd', { customer_id: inDefault, end_user: 'ada' });
    for (const id of ['l1', 'l2'])
      await smith(org, id, { project_id: 'lab', customer_id: inLab, end_user: 'ada' });
    await recordBatch(org, [event('d', 1, { idempotency_key: 'theirs' }), event('l1', 10), event('l2', 100)]);
    return { org, inDefault, inLab };
  }

  test('bound to a project see and change only that project', async () => {
    const { org, inDefault, inLab } = await twoProjects();
    const lab = await org.withKey(USAGE, { project_id: 'lab' });
    expect((await rollup(lab)).meters).toMatchObject([{ customer: inLab, quantity: 110 }]);
    expect(pluck(await download(lab, '/v1/usage/events'), 'smith_id')).toEqual(['l2', 'l1']);
    expect(await lab.all('/v1/usage/events?smith_id=d')).toEqual([]);
    expect(pluck(await lab.all('/v1/customers'), 'id')).toEqual([inLab]);
    expect(await lab.all('/v1/end-users')).toMatchObject([{ smith_count: 2, customers: [{ id: inLab }] }]);
    for (const response of await Promise.all([
      lab.get('/v1/smiths/d'),
      lab.patch('/v1/smiths/d', { name: 'x' }),
      lab.patch('/v1/smiths/l1', { customer_id: inDefault }),
      lab.delete(`/v1/customers/${inDefault}`),
      record(lab, 'd', 1, { idempotency_key: 'theirs' }),
    ]))
      expect(response).toMatchObject(refusal(404, 'not_found'));
    expect(await lab.get('/v1/usage?project_id=default')).toMatchObject(refusal(403, 'forbidden'));
    expect(await lab.post('/v1/smiths', { project_id: 'default' })).toMatchObject(refusal(403, 'forbidden'));
    expect(await smith(lab, 'l3')).toMatchObject({ project_id: 'lab' });

    await org.ok('POST', '/v1/customers', { name: 'x' }, { key: 'k' });
    expect(await lab.post('/v1/customers', { name: 'x' }, { key: 'k' })).toMatchObject(
      refusal(409, 'idempotency_conflict'),
    );
  });

  test('bound to a smith record for it alone, see only its usage and manage nothing', async () => {
    const { org, inLab } = await twoProjects();
    const own = await org.withKey(USAGE, { smith_id: 'l1' });
    expect(
      await recordBatch(own, [{ meter: 'report', quantity: 5 }, event('l2'), event('nobody'), event('l1')]),
    ).toMatchObject([
      { status: 201, body: { smith_id: 'l1' } },
      refusal(403, 'forbidden'),
      refusal(403, 'forbidden'),
      { status: 201 },
    ]);
    expect((await rollup(own, `customer_id=${inLab}`)).meters).toMatchObject([{ quantity: 16 }]);
    expect(pluck(await own.all('/v1/usage/events'), 'quantity')).toEqual([10, 5, 1]);
    expect(pluck(await own.all('/v1/smiths'), 'id')).toEqual(['l1']);
    expect(pluck(await own.all('/v1/customers'), 'id')).toEqual([inLab]);
    expect(await own.all('/v1/end-users')).toMatchObject([{ smith_count: 1 }]);
    for (const response of await Promise.all([
      record(own, 'l2'),
      own.get('/v1/usage/calls?smith_id=l2'),
      own.patch('/v1/smiths/l1', { customer_id: '' }),
      own.post('/v1/smiths', {}),
      own.post('/v1/customers', { name: 'x' }),
      own.delete(`/v1/customers/${inLab}`),
    ]))
      expect(response).toMatchObject(refusal(403, 'forbidden'));
  });

  test("need a smith that exists and the right scope, and never reach another organization's", async () => {
    const { org, inLab } = await twoProjects();
    const stranger = await stack.organization();
    const body = { organization_id: stranger.id, scopes: USAGE, smith_id: 'd' };
    expect(await stack.admin.post('/v1/keys', body)).toMatchObject(refusal(404, 'not_found'));
    expect(await stranger.get(`/v1/customers/${inLab}`)).toMatchObject(refusal(404, 'not_found'));
    expect(await record(stranger, 'd')).toMatchObject(refusal(404, 'not_found'));
    expect(await stranger.all('/v1/usage/events')).toEqual([]);
    expect(await record(await org.withKey(['usage:read']), 'd')).toMatchObject(refusal(403, 'forbidden'));
    expect(await (await org.withKey(['billing:read'])).get('/v1/usage')).toMatchObject(
      refusal(403, 'forbidden'),
    );
  });
});

describe('CSV', () => {
  test('has every event once, across pages', async () => {
    const org = await withSmiths('a');
    for (const from of [1, 701])
      await recordBatch(
        org,
        Array.from({ length: 700 }, (_, n) => event('a', from + n)),
      );
    const rows = await download(org, '/v1/usage/events?limit=5');
    expect(pluck(rows, 'quantity_decimal')).toEqual(Array.from({ length: 1400 }, (_, n) => String(1400 - n)));
    expect((await org.get('/v1/usage/events?meter=none&format=csv')).bytes.toString()).toMatch(
      /^\uFEFFid,.*\r\n$/,
    );
  });

  test('keeps names as text, and no cell runs as a formula', async () => {
    const org = await stack.organization();
    const id = await customer(org, { name: '=SUM(A1,"Müller")\n株式会社', external_ids: { erp: '=1+1' } });
    await smith(org, '-A1', { customer_id: id });
    await record(org, '-A1', 0.5, { meter: '-b2', idempotency_key: '@SUM(A1)' });
    expect(await download(org, '/v1/usage/events')).toMatchObject([
      { smith_id: "'-A1", meter: "'-b2", idempotency_key: "'@SUM(A1)", quantity: '0.5' },
    ]);
    expect(await download(org, '/v1/usage')).toMatchObject([
      {
        type: 'meter',
        customer: id,
        customer_name: `'=SUM(A1,"Müller")\n株式会社`,
        external_ids: '{"erp":"=1+1"}',
        quantity: '0.5',
      },
    ]);
  });
});

test("an event may name its smith's project, and no other", async () => {
  const acme = await stack.organization();
  await acme.ok('POST', '/v1/smiths', { id: 'ada' });
  const record = (project_id: string) =>
    acme.post('/v1/usage/events', { smith_id: 'ada', meter: 'report', quantity: 1, project_id });
  expect([(await record('default')).status, (await record('maps')).status]).toEqual([201, 404]);
});

test("a project's key learns nothing of another project's customer whose smith spent in it", async () => {
  const acme = await stack.organization({ balance: 100 });
  await acme.ok('POST', '/v1/projects', { id: 'maps', name: 'Maps' });
  const { id } = await acme.ok('POST', '/v1/customers', { name: 'Hush', external_ids: { crm: 'hush' } });
  await acme.ok('POST', '/v1/smiths', { id: 'ada', customer_id: id });
  await acme.debit(5, { smith_id: 'ada', project_id: 'maps' });
  const maps = await acme.withKey(['usage:read'], { project_id: 'maps' });
  const rollup = await maps.ok('GET', '/v1/usage');
  expect(rollup.groups).toMatchObject([{ charged_cents: 5 }]);
  expect(JSON.stringify(rollup)).not.toMatch(/hush/i);
});
