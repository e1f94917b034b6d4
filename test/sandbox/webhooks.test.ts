import { appendFileSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import Stripe from 'stripe';
import { startSandbox } from '../../sandbox/server.js';
import { clientOf, serve, useSandbox } from './harness.js';

const h = useSandbox();
let endpoint: Awaited<ReturnType<typeof serve>>;
let received: { body: string; signature: string }[];
let statuses: number[];

const verified = (secret = h.sandbox.account.webhookSecret) =>
  received.map(({ body, signature }) => Stripe.webhooks.constructEvent(body, signature, secret));

beforeEach(async () => {
  [received, statuses] = [[], []];
  endpoint = await serve(async (request, response) => {
    received.push({ body: await text(request), signature: String(request.headers['stripe-signature']) });
    response.writeHead(statuses.shift() ?? 200).end();
  });
  h.sandbox.setWebhookUrl(endpoint.url);
});
afterEach(() => endpoint.close());

test('an event is signed, names its request, and is retried until accepted', async () => {
  statuses = [500];
  const { id } = await h.stripe.customers.create({}, { idempotencyKey: 'key' });
  await h.sandbox.webhooksSettled();

  const expected = {
    type: 'customer.created',
    created: h.now,
    data: { object: { id } },
    request: { idempotency_key: 'key' },
  };
  expect(verified()).toMatchObject([expected, expected]);
  expect((await h.stripe.events.list({ delivery_success: false })).data).toEqual([]);
});

test('the second account signs with its own secret', async () => {
  await clientOf(h.sandbox.url, h.sandbox.testAccount.secretKey).customers.create();
  await h.sandbox.webhooksSettled();
  expect(verified(h.sandbox.testAccount.webhookSecret)).toHaveLength(1);
  expect(() => verified()).toThrow('No signatures found');
});

test('a dropped event is listed, keeps its snapshot, and can be delivered by hand', async () => {
  await h.control('/webhooks', { mode: 'drop' });
  const { id } = await h.stripe.customers.create({ name: 'Before' });
  await h.stripe.customers.update(id, { name: 'After' });
  await h.sandbox.webhooksSettled();
  expect(received).toEqual([]);

  const { data } = await h.stripe.events.list({
    delivery_success: false,
    types: ['customer.created', 'customer.updated'],
  });
  for (const event of data)
    expect(await h.control(`/events/${event.id}/deliver`, {})).toEqual({ status: 200 });
  expect(verified().map((event) => event.data)).toMatchObject([
    { object: { name: 'After' }, previous_attributes: { name: 'Before' } },
    { object: { name: 'Before' } },
  ]);
});

test('chaos delivers every event, and some of them repeatedly', async () => {
  await h.control('/webhooks', { mode: 'chaos', max_delay_ms: 50 });
  await Promise.all(Array.from({ length: 20 }, () => h.stripe.customers.create()));
  await h.sandbox.webhooksSettled();
  expect(new Set(verified().map(({ id }) => id)).size).toBe(20);
  expect(received.length).toBeGreaterThan(20);
});

describe('a state file', () => {
  let folder: string;
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'sandbox-'));
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  test('brings back keys, objects, replies and owed webhooks after a crash', async () => {
    const [live, crashed] = [join(folder, 'live'), join(folder, 'crashed')];
    await h.sandbox.close();
    statuses = Array(10).fill(500);
    await h.start({ stateFile: live, webhookUrl: endpoint.url });
    const { account } = h.sandbox;
    const { id } = await h.stripe.customers.create({}, { idempotencyKey: 'key' });
    // What a kill would leave: the file as it is once the reply has come, and half of a later write.
    copyFileSync(live, crashed);
    appendFileSync(crashed, '[["main/customer","cus_');
    await h.sandbox.close();

    // The first start compacts the file, and the second reads the result.
    await h.start({ stateFile: crashed });
    await h.sandbox.close();
    [received, statuses] = [[], []];
    await h.start({ stateFile: crashed, webhookUrl: endpoint.url });
    await h.sandbox.webhooksSettled();

    expect(h.sandbox.account).toEqual(account);
    expect(verified()).toContainEqual(expect.objectContaining({ type: 'customer.created' }));
    expect((await h.stripe.customers.create({}, { idempotencyKey: 'key' })).id).toBe(id);
    expect((await h.stripe.customers.list()).data).toMatchObject([{ id }]);
  });

  test('that is damaged is named, not overwritten', async () => {
    const stateFile = join(folder, 'state');
    writeFileSync(stateFile, 'not a journal\n');
    await expect(startSandbox({ stateFile })).rejects.toThrow(`${stateFile} is damaged`);
  });
});
