// Many wallets fall due at the same instant, while Stripe enforces its rate limits and one person wants a reload.
import type { LoggedRequest } from '../sandbox/http/traffic.js';
import { isBusy } from './aftermath.js';
import { Bank } from './bank.js';
import { Callers } from './callers.js';
import { openWallet, setPrices } from './cast.js';
import { APIS, type Cluster, WORKERS } from './cluster.js';
import type { Balance } from './evidence.js';
import { deadlineIn, mapFew, waitWhile } from './flow.js';
import { figure, machine, table } from './report.js';

const RELOAD = { threshold_cents: 500, amount_cents: 2000, daily_cap_cents: 20_000 };

export interface Stampede {
  wallets: number;
  /** Charged exactly once at Stripe, with exactly that in the wallet. */
  reloaded: number;
  /** Of any kind, such as a 429 that was taken for a decline. */
  unpaidPayments: number;
  seconds: number;
  stripeRequests: number;
  rateLimited: number;
  person: { status: number; seconds: number; walletsStillWaiting: number };
}

async function countOf(cluster: Cluster, condition: string): Promise<number> {
  return (await cluster.query(`select from payments where ${condition}`)).length;
}

/** Asks once the stampede is in full flow. */
async function reloadAsPerson(
  cluster: Cluster,
  callers: Callers,
  wallets: number,
  deadline: AbortSignal,
): Promise<Stampede['person']> {
  const paid = (): Promise<number> => countOf(cluster, `kind = 'autoreload' and status = 'succeeded'`);
  await waitWhile(async () => (await paid()) === 0, deadline);
  const askedAt = performance.now();
  const { status } = await callers.place(
    { operation: 'reload', wallet: 'person', key: 'now' },
    { path: 'reload', body: { amount_cents: 1000 } },
  );
  const seconds = (performance.now() - askedAt) / 1000;
  return { status, seconds, walletsStillWaiting: wallets - (await paid()) };
}

export async function runStampede(
  cluster: Cluster,
  wallets: number,
  stopped: AbortSignal,
  progress: (line: string) => void,
): Promise<Stampede> {
  const [callers, bank] = [new Callers(cluster, stopped), new Bank(cluster.sandbox)];
  const allowCharges = (automatic_charges: boolean): Promise<unknown> =>
    callers.ask({ method: 'PATCH', path: '/v1/settings', body: { automatic_charges } });

  await cluster.start(...APIS, ...WORKERS);
  await setPrices(callers);
  await allowCharges(false);
  await bank.control('webhooks', { mode: 'drop' });
  await openWallet(callers, { id: 'person', mode: 'prepaid' });
  const ids = Array.from({ length: wallets }, (_, index) => `wallet-${index + 1}`);
  progress(`Opening ${figure(wallets)} wallets`);
  const herd = await mapFew(ids, (id) => openWallet(callers, { id, mode: 'prepaid', reload: RELOAD }));
  await waitWhile(async () => (await cluster.query('select from outbox')).length > 0, stopped);

  await bank.control('webhooks', { mode: 'deliver' });
  await bank.control('faults', { rate_limits: true });
  // A request that nothing else makes marks the start in the sandbox's log.
  await bank.sdk.balance.retrieve();
  const startedAt = performance.now();
  const deadline = deadlineIn(120_000 + wallets * 1000, stopped);
  await allowCharges(true);
  progress('They are all due');
  const person = await reloadAsPerson(cluster, callers, wallets, deadline);
  const isUnderWay = async (): Promise<boolean> =>
    (await countOf(cluster, `kind = 'autoreload' and closed_at is not null`)) < wallets;
  await waitWhile(isUnderWay, deadline);
  const seconds = (performance.now() - startedAt) / 1000;
  progress('Waiting for the last webhooks and mail');
  await waitWhile(() => isBusy(cluster), deadline);
  const { data: log } = await bank.control<{ data: LoggedRequest[] }>('requests');
  const requests = log.slice(log.findLastIndex(({ path }) => path === '/v1/balance') + 1);

  await bank.control('faults', {});
  const stripeBooksOf = await bank.readBooks();
  const results = await mapFew(herd, async ({ terms, customerId }) => {
    const balance = await callers.ask<Balance>({ method: 'GET', path: 'balance', wallet: terms.id });
    const charges = stripeBooksOf(customerId)
      .intents.map(({ received }) => received)
      .filter(Boolean);
    return [charges.join(), balance.balance_cents_decimal].every((sum) => sum === `${RELOAD.amount_cents}`);
  });
  return {
    wallets,
    reloaded: results.filter(Boolean).length,
    unpaidPayments: await countOf(cluster, `status <> 'succeeded'`),
    seconds,
    stripeRequests: requests.length,
    rateLimited: requests.filter(({ status }) => status === 429).length,
    person,
  };
}

export function summarizeStampede({ person, ...result }: Stampede): string {
  const rows = [
    ['Charged and credited exactly once', result.reloaded],
    ['Payments that failed or were canceled', result.unpaidPayments],
    ['Until the last was credited', `${result.seconds.toFixed(1)} s`],
    ['Requests to Stripe', result.stripeRequests],
    ['Of those, answered 429', result.rateLimited],
    [
      "A person's reload meanwhile",
      `${person.status} in ${person.seconds.toFixed(1)} s, ahead of ${figure(person.walletsStillWaiting)} wallets`,
    ],
  ];
  return `${figure(result.wallets)} wallets fell due at once, on ${machine()}.\n\n${table(['Measure', 'Result'], rows)}`;
}
