import { randomUUID } from 'node:crypto';
import autocannon from 'autocannon';
import { count, median, printTable, times } from './report.js';
import type { Rig } from './rig.js';

/** A POST, or a GET if it has no body. `previous` is the answer to the request before it on the same connection. */
export type Send = (previous: string) => { path: string; organizationId: string; body?: object };

export interface Load {
  name: string;
  url: string;
  key: string;
  /** Sent in turn on each connection. Together they are one operation. */
  sends: Send[];
  /** Default 64. */
  connections?: number;
  /** For a batch: how many items each request carries. */
  items?: number;
}

export interface Figures {
  name: string;
  perSecond: number;
  medianMs: number;
  p99Ms: number;
  /** The rate in each round. */
  rounds: number[];
}

const WARM_UP_SECONDS = 3;

export const DEBIT = { amount_cents: '0.003' };

export const onApi = ({ apiUrl, key }: Rig, name: string, ...sends: Send[]): Load => ({
  name,
  url: apiUrl,
  key,
  sends,
});

export const onBaseline = (rig: Rig, name: string, send: Send): Load => ({
  ...onApi(rig, name, send),
  url: rig.baselineUrl,
});

export const emptyRoute = (rig: Rig): Load =>
  onBaseline(rig, "A route that does nothing, on Cistern's server", () => ({
    path: '/nothing',
    organizationId: 'wallet-0',
    body: DEBIT,
  }));

export const bareRoute = (rig: Rig): Load => ({
  ...emptyRoute(rig),
  name: 'A bare node:http route',
  url: rig.bareUrl,
});

function requestsOf({ key, sends }: Load): autocannon.Request[] {
  return sends.map((send) => ({
    setupRequest(request, context: { previous?: string }) {
      const { path, organizationId, body } = send(context.previous ?? '');
      const headers = {
        authorization: `Bearer ${key}`,
        'content-type': 'application/json',
        'cistern-organization': organizationId,
        'idempotency-key': randomUUID(),
      };
      return { ...request, method: body ? 'POST' : 'GET', path, headers, body: body && JSON.stringify(body) };
    },
    ...(sends.length > 1 && {
      onResponse(_status, body, context: { previous?: string }) {
        context.previous = body;
      },
    }),
  }));
}

/** A batch answers 200 even if each of its items is refused. */
const hasNoRefusal = (body: unknown): boolean => !String(body).includes('"code":');

/** Runs for `duration` seconds or `amount` requests. It throws if any request fails. */
export async function run(load: Load, length: { duration: number } | { amount: number }): Promise<Figures> {
  const { name, url, connections = 64, items } = load;
  const options = {
    url,
    connections,
    requests: requestsOf(load),
    ...length,
    ...(items && { verifyBody: hasNoRefusal }),
  };
  // autocannon's own histogram counts whole milliseconds.
  const timesMs: number[] = [];
  const result = await new Promise<autocannon.Result>((resolve, reject) => {
    autocannon(options, (error: Error | null, all) => (error ? reject(error) : resolve(all))).on(
      'response',
      (_client, _status, _bytes, ms) => timesMs.push(ms),
    );
  });
  const { errors, non2xx, mismatches, statusCodeStats } = result;
  if (errors + non2xx + mismatches > 0)
    throw new Error(`${name}: ${errors + mismatches} errors, statuses ${JSON.stringify(statusCodeStats)}`);
  const operations = (result['2xx'] * (items ?? 1)) / load.sends.length;
  const perSecond = operations / result.duration;
  return { name, perSecond, medianMs: median(timesMs), p99Ms: result.latency.p99, rounds: [perSecond] };
}

/** Runs the loads in turn, forwards and backwards, so that a machine that drifts treats them alike. Returns medians. */
export async function interleave(rig: Rig, loads: Load[]): Promise<Figures[]> {
  for (const load of loads) await run(load, { duration: WARM_UP_SECONDS });
  const all: Figures[] = [];
  for (let round = 0; round < rig.rounds; round++)
    for (const load of round % 2 === 0 ? loads : loads.toReversed())
      all.push(await run(load, { duration: rig.seconds }));
  return loads.map(({ name }) => mediansOf(all, name));
}

export function mediansOf(all: Figures[], name: string): Figures {
  const of = (figure: 'perSecond' | 'medianMs' | 'p99Ms'): number[] =>
    all.filter((figures) => figures.name === name).map((figures) => figures[figure]);
  const rounds = of('perSecond');
  return {
    name,
    perSecond: median(rounds),
    medianMs: median(of('medianMs')),
    p99Ms: median(of('p99Ms')),
    rounds,
  };
}

/** Compares the rates round by round, since two medians may come from a fast minute and a slow one. */
export const timesAsFast = ({ rounds }: Figures, baseline?: Figures): string =>
  times(median(rounds.map((rate, round) => rate / (baseline?.rounds[round] ?? NaN))), 1);

export const rateCells = (row: Figures, baseline?: Figures): string[] => [
  row.name,
  count(row.perSecond),
  count(row.p99Ms),
  timesAsFast(row, baseline),
];

export const printRates = (title: string, rows: Figures[]): void =>
  printTable(
    title,
    ['Load', 'Per second', 'p99 (ms)', 'Of the first row'],
    rows.map((row) => rateCells(row, rows[0])),
  );
