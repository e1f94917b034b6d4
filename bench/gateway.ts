import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, LOOPBACK } from '../cli/local/ports.js';
import { spawnCistern, spawnUntilReady } from '../cli/local/spawn-cistern.js';
import { SECOND_MS } from '../platform/time.js';
import { median } from './load.js';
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
  return times.sort((a, b) => a - b);
}

async function compareSpeed({ rounds, seconds }: Rig, targets: Target[]): Promise<void> {
  for (const target of targets) await timeStreams(target, CONNECTIONS, 2);
  const all = [];
  for (let round = 0; round < rounds; round++) {
    for (const target of targets) {
      const alone = await timeStreams(target, 1, seconds);
      const perSecond = (await timeStreams(target, CONNECTIONS, seconds)).length / seconds;
      all.push({ target, p50: median(alone), p99: alone[Math.floor(alone.length * 0.99)] ?? NaN, perSecond });
    }
  }
  console.log(`\nStreams of 20 tokens: the first token with one caller, and the rate with ${CONNECTIONS}\n`);
  console.log(
    '| Path | First token, median (ms) | p99 (ms) | Streams per second |\n| --- | --: | --: | --: |',
  );
  for (const target of targets) {
    const own = all.filter((figures) => figures.target === target);
    const of = (figure: 'p50' | 'p99' | 'perSecond'): number => median(own.map((figures) => figures[figure]));
    console.log(
      `| ${target.name} | ${of('p50').toFixed(1)} | ${of('p99').toFixed(1)} | ${Math.round(of('perSecond'))} |`,
    );
  }
}

const memoryMb = (pid: number): number =>
  Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)]).toString()) / 1024);

async function measureMemory({ seconds }: Rig, target: Target, pid: number): Promise<void> {
  console.log(
    `\n| The API process | Resident memory (MB) |\n| --- | --: |\n| Just started | ${memoryMb(pid)} |`,
  );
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
    console.log(`| ${OPEN_STREAMS} open streams${state} | ${memoryMb(pid)} |`);
    for (const stream of streams) stream.destroy();
    await sleep(3 * SECOND_MS);
  }
}

export async function gateway(rig: Rig): Promise<void> {
  const [providerPort, apiPort] = [await freePort(), await freePort()];
  const provider = await spawnUntilReady('bench/provider.js', [], { PORT: String(providerPort) });
  // A fresh API, whose memory owes nothing to the other sections.
  const api = await spawnCistern('api', { ...rig.env, PORT: String(apiPort) });
  try {
    const direct = {
      name: 'The provider, directly',
      url: `http://${LOOPBACK}:${providerPort}`,
      keys: ['none'],
    };
    const models = ['quick', 'endless'].map((id) => ({ id, input: 1, output: 4, max_output_tokens: 4096 }));
    await rig.call('POST', '/v1/providers', undefined, {
      name: 'Bench',
      base_url: `${direct.url}/v1`,
      models,
    });
    const keys = [];
    for (let index = 0; index < KEYS; index++) {
      const fields = { organization_id: await richOrganization(rig, `app-${index}`), scopes: ['inference'] };
      keys.push((await rig.call<{ key: string }>('POST', '/v1/keys', undefined, fields)).key);
    }
    const paid = { name: 'Through Cistern, from a wallet', url: `http://${LOOPBACK}:${apiPort}`, keys };
    await measureMemory(rig, paid, api.pid);
    await compareSpeed(rig, [direct, paid]);
  } finally {
    await api.end();
    await provider.end();
  }
}
