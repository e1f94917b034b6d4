import { json } from 'node:stream/consumers';
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { listen } from '../../api/server.js';
import {
  createCistern,
  RunNotFinishedError,
  SpendRefusedError,
  UsageMissingError,
} from '../../client/src/index.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });

// Each provider's way of saying: 1,000 uncached input tokens, 2,000 read from the cache, 500 of output.
const CHAT_USAGE = {
  prompt_tokens: 3000,
  completion_tokens: 500,
  prompt_tokens_details: { cached_tokens: 2000 },
};
const RESPONSES_USAGE = {
  input_tokens: 3000,
  output_tokens: 500,
  input_tokens_details: { cached_tokens: 2000 },
};
const ANTHROPIC_USAGE = {
  input_tokens: 1000,
  output_tokens: 500,
  cache_read_input_tokens: 2000,
  cache_creation_input_tokens: 400,
};
/** At 2, 0.5 and 8 dollars a million, in cents. Anthropic's 400 written to the cache, at 2.5, add 0.1. */
const [OPENAI_CENTS, ANTHROPIC_CENTS] = [0.7, 0.8];

function answerTo(path: string, { model, stream_options }) {
  if (path.endsWith('/chat/completions')) {
    const piece = { model, choices: [{ index: 0, delta: { content: 'Hi' } }], usage: null };
    const last = stream_options ? [{ model, choices: [], usage: CHAT_USAGE }] : [];
    return { whole: { model, choices: [], usage: CHAT_USAGE }, pieces: [piece, piece, ...last] };
  }
  if (path.endsWith('/responses')) {
    const whole = { object: 'response', model, output: [], usage: RESPONSES_USAGE };
    return {
      whole,
      pieces: [
        { type: 'response.created', response: { ...whole, usage: null } },
        { type: 'response.completed', response: whole },
      ],
    };
  }
  const whole = { type: 'message', role: 'assistant', model, content: [], usage: ANTHROPIC_USAGE };
  const pieces = [
    { type: 'message_start', message: { ...whole, usage: { ...ANTHROPIC_USAGE, output_tokens: 1 } } },
    {
      type: 'message_delta',
      delta: { stop_reason: 'end_turn' },
      usage: { output_tokens: 500, input_tokens: null },
    },
    { type: 'message_stop' },
  ];
  return { whole, pieces };
}

let openai: OpenAI;
let anthropic: Anthropic;
let requests = 0;

beforeAll(async () => {
  await stack.admin.ok('PUT', '/v1/prices/house-1', {
    input: 2,
    output: 8,
    cache_read: '0.5',
    cache_write: '2.5',
  });
  const provider = await listen(
    async (request, response) => {
      requests += 1;
      const body = await json(request);
      const { whole, pieces } = answerTo(request.url, body);
      if (body.user === 'overloaded') return void response.writeHead(529).end();
      response.setHeader('content-type', body.stream ? 'text/event-stream' : 'application/json');
      if (!body.stream) return void response.end(JSON.stringify(whole));
      const events = pieces.map(
        (piece) => `${piece.type ? `event: ${piece.type}\n` : ''}data: ${JSON.stringify(piece)}\n\n`,
      );
      if (body.user === 'broken') response.write(events[0], () => response.socket.end());
      else response.end(events.join(''));
    },
    '127.0.0.1',
    0,
  );
  stack.atEnd(() => provider.stop());
  const options = { baseURL: `http://127.0.0.1:${provider.port}`, apiKey: 'none', maxRetries: 0 };
  [openai, anthropic] = [new OpenAI(options), new Anthropic(options)];
});

async function wallet(balance = 100) {
  const acme = await stack.organization({ balance, currency: 'usd', require_card: false, margin_percent: 0 });
  const client = createCistern({ url: stack.admin.url, key: stack.admin.apiKey, organizationId: acme.id });
  return {
    client,
    run: (call, options = {}) => client.withRun({ estimate_cents: 5, ...options }, call),
    /** What was spent. Nothing may still be held. */
    async spent() {
      const { balance_cents_decimal, held_cents } = await acme.wallet();
      expect(held_cents).toBe(0);
      return Number((balance - Number(balance_cents_decimal)).toFixed(6));
    },
  };
}

async function readAll(answer) {
  const pieces = [];
  if (Symbol.asyncIterator in answer) for await (const piece of answer) pieces.push(piece);
  return pieces;
}

const ASK = { model: 'house-1', messages: [] };
const STREAM = { ...ASK, stream: true, stream_options: { include_usage: true } };

test.each([
  ['an OpenAI completion', () => openai.chat.completions.create(ASK), 0, OPENAI_CENTS],
  ['an OpenAI completion stream', () => openai.chat.completions.create(STREAM), 3, OPENAI_CENTS],
  ['an OpenAI response', () => openai.responses.create({ model: 'house-1', input: '' }), 0, OPENAI_CENTS],
  [
    'an OpenAI response stream',
    () => openai.responses.create({ model: 'house-1', input: '', stream: true }),
    2,
    OPENAI_CENTS,
  ],
  ['an Anthropic message', () => anthropic.messages.create({ ...ASK, max_tokens: 9 }), 0, ANTHROPIC_CENTS],
  [
    'an Anthropic stream',
    () => anthropic.messages.create({ ...ASK, max_tokens: 9, stream: true }),
    3,
    ANTHROPIC_CENTS,
  ],
  [
    "Anthropic's stream helper",
    () => anthropic.messages.stream({ ...ASK, max_tokens: 9 }),
    3,
    ANTHROPIC_CENTS,
  ],
])('charges %s, counting cached tokens once', async (_name, call, pieces, cents) => {
  const { run, spent } = await wallet();
  const finishes = [];
  expect(
    await readAll(await run(call, { onFinish: (finished) => finishes.push(finished.charged_cents_decimal) })),
  ).toHaveLength(pieces);
  expect([await spent(), finishes]).toEqual([cents, [String(cents)]]);
});

test('does not call the model when the wallet refuses', async () => {
  const before = requests;
  await expect((await wallet(1)).run(() => openai.chat.completions.create(ASK))).rejects.toBeInstanceOf(
    SpendRefusedError,
  );
  expect(requests).toBe(before);
});

test("cancels when the provider fails, and passes on the provider's own error", async () => {
  const { run, spent } = await wallet();
  await expect(
    run(() => openai.chat.completions.create({ ...ASK, user: 'overloaded' })),
  ).rejects.toMatchObject({ status: 529 });
  expect(await spent()).toBe(0);
});

test.each([
  [{}, 1, OPENAI_CENTS],
  [{}, 0, OPENAI_CENTS],
  [{ whenLeft: 'stop' }, 1, 0],
])('with %j, a reader who leaves after %i pieces pays %f', async (options, pieces, cents) => {
  const { run, spent } = await wallet();
  const stream = await run(() => openai.chat.completions.create(STREAM), options);
  if (pieces) await stream.next();
  await stream.return();
  expect(await spent()).toBe(cents);
});

test('charges a stream that breaks by the fallback, if there is one', async () => {
  const { run, spent } = await wallet();
  const withoutUsage = () => [{ model: 'house-1', output_tokens: 1000 }];
  await expect(
    readAll(await run(() => openai.chat.completions.create({ ...STREAM, user: 'broken' }), { withoutUsage })),
  ).rejects.toThrow();
  expect(await spent()).toBe(0.8);
});

test('does not let a stream without usage pass in silence', async () => {
  const { run, spent } = await wallet();
  await expect(
    readAll(await run(() => openai.chat.completions.create({ ...ASK, stream: true }))),
  ).rejects.toBeInstanceOf(UsageMissingError);
  expect(await spent()).toBe(0);
});

test('keeps the response and its usage when the finish is refused', async () => {
  const { client, run, spent } = await wallet();
  const error = await run(() => openai.chat.completions.create({ ...ASK, model: 'house-2' })).catch(
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(RunNotFinishedError);
  expect(error).toMatchObject({ cause: { code: 'unknown_model' }, response: { model: 'house-2' } });
  await client.setPrice('house-2', { input: 2, output: 8, cache_read: '0.5' });
  await client.finishRun(error.runId, { calls: error.calls });
  expect(await spent()).toBe(OPENAI_CENTS);
});
