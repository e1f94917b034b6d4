import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND_MS } from '../platform/time.js';
import { count, median, percentile, printTable, residentMb } from './report.js';
import { richOrganization, type Rig } from './rig.js';

/** A key may make 200 requests a second. */
const KEYS = 25;
const CONNECTIONS = 32;
const OPEN_STREAMS = 500;

interface Target {
  name: string;
  url: string;
  keys: string[];
}

/** Resolves when the first token is there to be read. */
async function openStream({ name, url, keys }: Target, model: string): Promise<IncomingMessage> {
  const headers = { authorization: `Bearer ${keys[Math.floor(Math.random() * keys.length)] ?? ''}` };
  const body = { model, stream: true, messages: [{ role: 'user', content: 'Tell me about rain' }] };
  const sent = request(`${url}/v1/chat/completions`, { method: 'POST', headers }).end(JSON.stringify(body));
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  if (response.statusCode !== 200) throw new Error(`${name}: ${await text(response)}`);
  await once(response, 'readable');
  return response;
}

/** The milliseconds to the first token of every stream that `connections` callers finish in `seconds`. */
async function timeStreams(target: Target, connections: number, seconds: number): Promise<number[]> {
  const times: number[] = [];
  const end = performance.now() + seconds * SECOND_MS;
  const call = async (): Promise<void> => {
    while (performance.now() < end) {
      const start = performance.now();
      const response = await openStream(target, 'quick');
      times.push(performance.now() - start);
      if (!(await text(response)).endsWith('[DONE]\n\n'))
        throw new Error(`${target.name}: a stream broke off`);
    }
  };
  await Promise.all(Array.from({ length: connections }, call));
  return times;
}

async function compareSpeed({ rounds, seconds }: Rig, targets: Target[]): Promise<void> {
  for (const target of targets) await timeStreams(target, CONNECTIONS, 2);
  const all: { target: Target; p50: number; p99: number; perSecond: number }[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const target of targets) {
      const alone = await timeStreams(target, 1, seconds);
      const perSecond = (await timeStreams(target, CONNECTIONS, seconds)).length / seconds;
      all.push({ target, p50: median(alone), p99: percentile(alone, 0.99), perSecond });
    }
  }
  const rows = targets.map((target) => {
    const own = all.filter((figures) => figures.target === target);
    const of = (figure: 'p50' | 'p99' | 'perSecond'): number => median(own.map((figures) => figures[figure]));
    return [target.name, of('p50').toFixed(1), of('p99').toFixed(1), count(of('perSecond'))];
  });
  printTable(
    `Streams of 20 tokens: the first token with one caller, and the rate with ${CONNECTIONS}`,
    ['Path', 'First token, median (ms)', 'p99 (ms)', 'Streams per second'],
    rows,
  );
}

async function measureMemory({ seconds, api }: Rig, target: Target): Promise<void> {
  const rows = [['Just started', count(await residentMb(api.pid))]];
  // Hanging up on the first lot makes it count their tokens.
  for (const state of ['', ', with the tokenizer loaded']) {
    const streams = await Promise.all(
      Array.from({ length: OPEN_STREAMS }, async (_, index) => {
        await sleep(index * 4);
        return (await openStream(target, 'endless')).resume();
      }),
    );
    await sleep(seconds * SECOND_MS);
    if (streams.some((stream) => stream.complete || stream.destroyed))
      throw new Error('An open stream ended');
    rows.push([`${OPEN_STREAMS} open streams${state}`, count(await residentMb(api.pid))]);
    for (const stream of streams) stream.destroy();
    await sleep(3 * SECOND_MS);
  }
  printTable('Open streams', ['The API process', 'Resident memory (MB)'], rows);
}

export async function gateway(rig: Rig): Promise<void> {
  const direct = { name: 'The provider, directly', url: await rig.serve('provider'), keys: ['none'] };
  const models = ['quick', 'endless'].map((id) => ({ id, input: 1, output: 4, max_output_tokens: 4096 }));
  await rig.call('POST', '/v1/providers', undefined, { name: 'Bench', base_url: `${direct.url}/v1`, models });
  const keys = [];
  for (let index = 0; index < KEYS; index++) {
    const fields = { organization_id: await richOrganization(rig, `app-${index}`), scopes: ['inference'] };
    keys.push((await rig.call<{ key: string }>('POST', '/v1/keys', undefined, fields)).key);
  }
  const paid = { name: 'Through Cistern, from a wallet', url: rig.apiUrl, keys };
  await measureMemory(rig, paid);
  await compareSpeed(rig, [direct, paid]);
}
