import { randomUUID } from 'node:crypto';
import { BILLING } from '../api/route.js';
import {
  bareRoute,
  DEBIT,
  emptyRoute,
  interleave,
  type Load,
  onApi,
  onBaseline,
  printRates,
  rateCells,
  run,
  type Send,
  timesAsFast,
} from './load.js';
import { count, printTable, times } from './report.js';
import { anyWallet, richWallets, type Rig } from './rig.js';

const WALLETS = 1000;
export const BATCH = 1000;

const among = (wallets: number): string => (wallets === 1 ? 'one wallet' : `${count(wallets)} wallets`);

export const debitOn =
  (wallets: number, path = `${BILLING}/debits`): Send =>
  () => ({ path, organizationId: anyWallet(wallets), body: DEBIT });

const oneStatement = (rig: Rig, wallets: number): Load =>
  onBaseline(rig, `One SQL statement, ${among(wallets)}`, debitOn(wallets, '/one-statement'));

const writesOnly = (rig: Rig, wallets: number): Load =>
  onBaseline(rig, `Only Cistern's writes, ${among(wallets)}`, debitOn(wallets, '/writes-only'));

const cistern = (rig: Rig, wallets: number): Load =>
  onApi(rig, `Cistern, ${among(wallets)}`, debitOn(wallets));

export function batches(rig: Rig, wallets: number): Load {
  const item = (): object => ({
    amount_cents: DEBIT.amount_cents,
    organization_id: anyWallet(wallets),
    idempotency_key: randomUUID(),
  });
  const send: Send = () => ({
    path: '/v1/debits/batch',
    organizationId: '',
    body: { debits: Array.from({ length: BATCH }, item) },
  });
  return {
    ...onApi(rig, `Cistern, batches of ${count(BATCH)}, ${among(wallets)}`, send),
    connections: 4,
    items: BATCH,
  };
}

export async function debits(rig: Rig): Promise<void> {
  await richWallets(rig, WALLETS);
  const groups = [1, WALLETS].map((wallets) => [
    oneStatement(rig, wallets),
    cistern(rig, wallets),
    batches(rig, wallets),
  ]);
  const all = await interleave(rig, [bareRoute(rig), emptyRoute(rig), ...groups.flat()]);
  const [bare, , ...figures] = all;
  const rows = figures.map((row, index) => [
    ...rateCells(row, bare),
    timesAsFast(row, figures[index - (index % 3)]),
  ]);
  printTable(
    'Debits over HTTP, on 64 connections (batches on 4)',
    ['Load', 'Per second', 'p99 (ms)', 'Of the bare route', 'Of one statement'],
    [...all.slice(0, 2).map((row) => [...rateCells(row, bare), '']), ...rows],
  );
}

/** A section apart, because these writes would lengthen the ledger that Cistern is measured on. */
export async function writes(rig: Rig): Promise<void> {
  await richWallets(rig, WALLETS);
  const loads = [bareRoute(rig), writesOnly(rig, 1), writesOnly(rig, WALLETS)];
  printRates("A debit's writes alone, on 64 connections", await interleave(rig, loads));
}

export async function oneConnection(rig: Rig): Promise<void> {
  await richWallets(rig, 1);
  const loads = [oneStatement(rig, 1), cistern(rig, 1), emptyRoute(rig)];
  // One connection alone would take minutes to get V8 to optimize either server.
  for (const load of loads) await run(load, { duration: rig.seconds });
  const figures = await interleave(
    rig,
    loads.map((load) => ({ ...load, connections: 1 })),
  );
  printTable(
    'One debit at a time',
    ['Load', 'Median (ms)', 'Of the first row'],
    figures.map(({ name, medianMs }) => [name, medianMs.toFixed(2), times(medianMs, figures[0]?.medianMs)]),
  );
}
