import { randomUUID } from 'node:crypto';
import autocannon from 'autocannon';
import type { Rig } from './rig.js';

/** One POST. `previous` is the body of the answer to the request before it on the same connection. */
export type Post = (previous: string) => { path: string; organizationId: string; body: object };

export interface Load {
  name: string;
  url: string;
  /** Sent in turn on each connection. Together they are one operation. */
  posts: Post[];
  /** Default 64. */
  connections?: number;
  /** For a batch: how many items each request carries. */
  items?: number;
}

export interface Figures {
  name: string;
  perSecond: number;
  p99Ms: number;
}

const WARM_UP_SECONDS = 2;

export const emptyRoute = (rig: Rig): Load => ({
  name: 'Express route that does nothing',
  url: rig.baselineUrl,
  posts: [() => ({ path: '/nothing', organizationId: 'wallet-0', body: { amount_cents: '0.003' } })],
});

async function run(rig: Rig, load: Load, seconds: number): Promise<Figures> {
  const requests = load.posts.map((post): autocannon.Request => ({
    method: 'POST',
    setupRequest(request, context: { previous?: string }) {
      const { path, organizationId, body } = post(context.previous ?? '');
      const headers = {
        authorization: `Bearer ${rig.key}`,
        'content-type': 'application/json',
        'cistern-organization': organizationId,
        'idempotency-key': randomUUID(),
      };
      return { ...request, path, headers, body: JSON.stringify(body) };
    },
    ...(load.posts.length > 1 && {
      onResponse: (_status, body, context: { previous?: string }) => void (context.previous = body),
    }),
  }));
  const result = await autocannon({
    url: load.url,
    connections: load.connections ?? 64,
    duration: seconds,
    requests,
  });
  if (result.non2xx + result.errors > 0) {
    throw new Error(
      `${load.name}: ${result.errors} errors, statuses ${JSON.stringify(result.statusCodeStats)}`,
    );
  }
  const operations = (result['2xx'] * (load.items ?? 1)) / load.posts.length;
  return { name: load.name, perSecond: operations / result.duration, p99Ms: result.latency.p99 };
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;

/** Runs the loads in turn, round after round, so that a machine that drifts treats them alike. Returns medians. */
export async function interleave(rig: Rig, loads: Load[]): Promise<Figures[]> {
  for (const load of loads) await run(rig, load, WARM_UP_SECONDS);
  const all: Figures[] = [];
  for (let round = 1; round <= rig.rounds; round++) {
    console.error(`Round ${round} of ${rig.rounds}`);
    for (const load of loads) all.push(await run(rig, load, rig.seconds));
  }
  return loads.map(({ name }) => {
    const own = all.filter((figures) => figures.name === name);
    return { name, perSecond: median(own.map((f) => f.perSecond)), p99Ms: median(own.map((f) => f.p99Ms)) };
  });
}

/** A Markdown table, in which each rate is also given as a multiple of the first row's. */
export function printRates(title: string, rows: Figures[]): void {
  const baseline = rows[0]?.perSecond ?? NaN;
  console.log(`\n${title}\n\n| Load | Per second | p99 (ms) | Of the first row |\n| --- | --: | --: | --: |`);
  for (const { name, perSecond, p99Ms } of rows) {
    console.log(
      `| ${name} | ${Math.round(perSecond).toLocaleString('en')} | ${p99Ms} | ${(perSecond / baseline).toFixed(2)}x |`,
    );
  }
}
