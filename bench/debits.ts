import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import { BILLING } from '../api/route.js';
import { emptyRoute, interleave, type Load, printRates } from './load.js';
import { richOrganization, type Rig } from './rig.js';

const WALLETS = 1000;
const BATCH = 500;
const body = { amount_cents: '0.003' };

const anyOf = (wallets: number): string => `wallet-${Math.floor(Math.random() * wallets)}`;

export async function debits(rig: Rig): Promise<void> {
  const limit = pLimit(8);
  await Promise.all(
    Array.from({ length: WALLETS }, (_, index) => limit(() => richOrganization(rig, `wallet-${index}`))),
  );
  const load = (name: string, url: string, path: string, wallets: number): Load => ({
    name,
    url,
    posts: [() => ({ path, organizationId: anyOf(wallets), body })],
  });
  const batchBody = (): object => ({
    debits: Array.from({ length: BATCH }, () => ({
      ...body,
      organization_id: anyOf(WALLETS),
      idempotency_key: randomUUID(),
    })),
  });

  const figures = await interleave(rig, [
    emptyRoute(rig),
    load('One SQL statement, one wallet', rig.baselineUrl, '/one-statement', 1),
    load('Cistern, one wallet', rig.apiUrl, `${BILLING}/debits`, 1),
    load('One SQL statement, 1,000 wallets', rig.baselineUrl, '/one-statement', WALLETS),
    load('Cistern, 1,000 wallets', rig.apiUrl, `${BILLING}/debits`, WALLETS),
    {
      name: `Cistern, batches of ${BATCH} over 1,000 wallets, 4 connections`,
      url: rig.apiUrl,
      connections: 4,
      items: BATCH,
      posts: [() => ({ path: '/v1/debits/batch', organizationId: '', body: batchBody() })],
    },
  ]);
  printRates('Debits over HTTP, 64 connections', figures);
}
