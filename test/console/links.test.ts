import { HOUR_MS } from '../../platform/time.js';
import { Http } from '../support/http.js';
import { logLines, useStack } from '../support/stack.js';
import { eventually } from '../support/wait.js';

const stack = useStack({ worker: false, env: { TEMPORAL_UI_URL: 'https://temporal.example.com/' } });

const tokenIn = (url: string) => new URLSearchParams(new URL(url).hash.slice(1)).get('token')!;

async function linkFrom(creator: Http, body: object = {}) {
  return new Http(creator.url, tokenIn((await creator.ok('POST', 'console-link', body)).url));
}

async function operatorWith(scopes: string[], organizationId: string) {
  const { key } = await stack.admin.ok('POST', '/v1/keys', { scopes });
  return new Http(stack.admin.url, key, organizationId);
}

const scopesOf = async (link: Http) => (await link.ok('GET', 'account')).scopes;

test('a link opens one organization for an hour, and has its token only in the fragment', async () => {
  const acme = await stack.organization({ name: 'Acme Ltd' });
  const before = stack.clock.now().getTime();
  const { status, body } = await acme.post('console-link', { return_url: 'https://app.example.com/a?b=c' });

  expect(status).toBe(201);
  expect(body.url.split('#')[0]).toBe(`${acme.url}/console/`);
  expect(Date.parse(body.expires_at)).toBeGreaterThanOrEqual(before + HOUR_MS);
  expect(Date.parse(body.expires_at)).toBeLessThanOrEqual(stack.clock.now().getTime() + HOUR_MS);
  const link = new Http(acme.url, tokenIn(body.url));
  expect(await link.ok('GET', 'account')).toMatchObject({
    id: acme.id,
    name: 'Acme Ltd',
    terms: { code: 'eur', topup_presets_cents: [2000, 10_000, 50_000] },
    stripe: { publishable_key: stack.env.STRIPE_PUBLISHABLE_KEY },
    link: { expires_at: body.expires_at, return_url: 'https://app.example.com/a?b=c' },
  });

  stack.clock.set(Date.parse(body.expires_at) - 60_000);
  expect((await link.get('balance')).status).toBe(200);
  stack.clock.set(body.expires_at);
  expect((await link.get('balance')).body).toMatchObject({ status: 401, detail: 'This link has expired.' });
});

test('an altered token is refused', async () => {
  const [acme, other] = [await stack.organization(), await stack.organization()];
  const { apiKey: token } = await linkFrom(acme, { read_only: true });
  const [, said, signature] = /^cistern_link_(.*)\.(.*)$/.exec(token)!;
  const saying = (changes: object) => {
    const changed = { ...JSON.parse(Buffer.from(said, 'base64url').toString()), ...changes };
    return `cistern_link_${Buffer.from(JSON.stringify(changed)).toString('base64url')}.${signature}`;
  };
  const ofChallenge = stack.billing.links.authenticateUrl({ organizationId: acme.id, id: 'pay_1' });

  expect(saying({})).toBe(token);
  for (const altered of [
    saying({ organizationId: other.id }),
    saying({ scopes: ['billing:read', 'billing:write'] }),
    saying({ expiresAtMs: 9e12 }),
    token.slice(0, -1),
    `cistern_link_${said}`,
    'cistern_link_',
    `cistern_link_${ofChallenge.split('/').at(-1)}`,
  ]) {
    expect((await new Http(acme.url, altered).get('balance')).status).toBe(401);
  }
});

test("one organization's link reaches neither another organization nor the operator's routes", async () => {
  const [acme, other] = [await stack.organization(), await stack.organization({ balance: 700 })];
  const link = await linkFrom(acme);

  expect((await new Http(link.url, link.apiKey, other.id).get('balance')).status).toBe(404);
  expect((await link.get('/v1/organizations')).status).toBe(403);
  expect((await link.get('/v1/installation')).status).toBe(403);
  expect((await link.post('grants', { amount_cents: 100 })).status).toBe(403);
});

test('a read-only link cannot write', async () => {
  const acme = await stack.organization();
  const link = await linkFrom(acme, { read_only: true });

  expect(await scopesOf(link)).toEqual(['billing:read', 'usage:read']);
  expect((await link.put('autoreload', { threshold_cents: 7000 })).status).toBe(403);
  expect((await link.post('setup-intent')).status).toBe(403);
  expect((await link.post('reload', { amount_cents: 2000 })).status).toBe(403);
  expect((await acme.autoreload()).threshold_cents).toBe(1000);
});

test('a link has no scope that its creator lacks', async () => {
  const acme = await stack.organization();
  const reader = await acme.withKey(['billing:read']);
  const writer = await acme.withKey(['billing:read', 'billing:write', 'usage:write', 'inference']);

  expect(await scopesOf(await linkFrom(acme))).toEqual([
    'billing:read',
    'usage:read',
    'billing:write',
    'approvals:decide',
  ]);
  expect(await scopesOf(await linkFrom(writer))).toEqual(['billing:read', 'billing:write']);
  expect(await scopesOf(await linkFrom(reader, { read_only: true }))).toEqual(['billing:read']);
  for (const creator of [
    reader,
    await acme.withKey(['usage:read']),
    await operatorWith(['read', 'spend'], acme.id),
    await operatorWith(['admin'], acme.id),
  ]) {
    expect((await creator.post('console-link')).status).toBe(403);
  }
});

test('a link cannot create a link', async () => {
  const link = await linkFrom(await stack.organization());
  for (const body of [{}, { read_only: true }])
    expect((await link.post('console-link', body)).status).toBe(403);
});

test('revoking a key ends its links and no others', async () => {
  const acme = await stack.organization();
  const key = await acme.ok('POST', '/v1/keys', { scopes: ['admin', 'read'] });
  const [doomed, spared] = [await linkFrom(new Http(acme.url, key.key, acme.id)), await linkFrom(acme)];
  expect((await doomed.get('balance')).status).toBe(200);

  await acme.ok('DELETE', `/v1/keys/${key.id}`);
  await eventually(async () => expect((await doomed.get('balance')).status).toBe(401));
  expect((await spared.get('balance')).status).toBe(200);
});

test('any API process accepts a link, until CISTERN_ADMIN_KEY is changed', async () => {
  const acme = await stack.organization();
  const { apiKey: token } = await linkFrom(acme);
  const [same, rotated] = await Promise.all([
    stack.spawn('api'),
    stack.spawn('api', { CISTERN_ADMIN_KEY: `${stack.config.adminKey}2` }),
  ]);

  expect((await new Http(same.url, token).get('balance')).status).toBe(200);
  expect((await new Http(rotated.url, token).get('balance')).status).toBe(401);
});

test('a repeat gives the same link, but not to another key', async () => {
  const acme = await stack.organization();
  const lesser = await acme.withKey(['billing:read', 'billing:write']);
  const [first, repeat] = await Promise.all([1, 2].map(() => acme.post('console-link', {}, { key: 'k' })));

  expect(repeat.body).toEqual(first.body);
  expect([first.replayed, repeat.replayed].sort()).toEqual([false, true]);
  expect((await lesser.post('console-link', {}, { key: 'k' })).body.code).toBe('idempotency_conflict');
});

test.each([
  'javascript:alert(1)',
  'data:text/html,hi',
  '/billing',
  `https://example.com/${'a'.repeat(1000)}`,
])('an unsafe or overlong return_url is refused (%#)', async (address) => {
  const { body } = await (await stack.organization()).post('console-link', { return_url: address });
  expect(body).toMatchObject({ status: 400, errors: [{ field: 'return_url' }] });
});

test('the audit log leads from a change to its link, and from the link to its key', async () => {
  const acme = await stack.organization();
  const link = await linkFrom(acme);
  await link.ok('PUT', 'autoreload', { threshold_cents: 7000 });

  const log = await acme.all(`/v1/audit-log?organization_id=${acme.id}`);
  const [created, changed] = log.slice(-2);
  expect(created).toMatchObject({ action: 'console_link.created', actor: 'admin' });
  expect(changed).toMatchObject({ action: 'autoreload.updated', actor: created.subject_id });
  expect(JSON.stringify([log, logLines])).not.toContain(link.apiKey.split('.')[1]);
});

test("the installation names its workflows in Temporal's UI", async () => {
  expect(await stack.admin.ok('GET', '/v1/installation')).toMatchObject({
    workflows_url: `https://temporal.example.com/namespaces/${stack.config.temporal.namespace}/workflows`,
    scopes: ['admin', 'spend', 'read'],
  });
});

test("pages carry a content security policy, and the operator's allows nothing from outside", async () => {
  const [organization, operator] = await Promise.all(
    ['/console/usage', '/console/operator/keys'].map((path) => fetch(stack.admin.url + path)),
  );
  for (const { status, headers } of [organization, operator]) {
    expect(status).toBe(200);
    expect(headers.get('referrer-policy')).toBe('no-referrer');
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';.*frame-ancestors 'none'$/);
    expect(headers.get('content-security-policy')).not.toContain('unsafe');
  }
  expect(organization.headers.get('content-security-policy')).toContain(stack.stripe.sandbox.url);
  expect(operator.headers.get('content-security-policy')).not.toContain('http');
  expect((await fetch(`${stack.admin.url}/console/assets/missing.js`)).status).toBe(404);
});
