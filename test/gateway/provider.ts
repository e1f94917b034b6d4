import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { newId } from '../../platform/ids.js';
import type { Stack } from '../support/stack.js';

/** One token each, to the gateway's tokenizer too. */
export const WORD = ' water';
export const MESSAGES = [{ role: 'user' as const, content: 'Tell me about rain' }];
/** As the gateway's tokenizer counts `MESSAGES`. The provider says 12. */
export const COUNTED_PROMPT = 4;

/** One request to the provider, and the means to answer it. */
export class Exchange {
  constructor(
    readonly body,
    readonly authorization: string | undefined,
    readonly response: ServerResponse,
  ) {}

  json(status: number, body: unknown) {
    this.response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }

  /** False if the gateway has stopped taking events for now. */
  event(data: object | string) {
    if (!this.response.headersSent) this.response.writeHead(200, { 'content-type': 'text/event-stream' });
    return this.response.write(`data: ${typeof data === 'string' ? data : JSON.stringify(data)}\n\n`);
  }

  delta = (delta: object, more: object = {}) =>
    this.event({
      object: 'chat.completion.chunk',
      choices: [{ index: 0, delta, finish_reason: null, ...more }],
    });

  words(count: number) {
    for (let word = 0; word < count; word++) this.delta({ content: WORD });
  }

  end(usage?: object | null) {
    this.delta({}, { finish_reason: 'stop' });
    if (usage && this.body.stream_options?.include_usage) this.event({ choices: [], usage });
    this.event('[DONE]');
    this.response.end();
  }

  /** An ordinary answer, streamed if it was asked for so. */
  answer(words: number, usage: object | null = { prompt_tokens: 12, completion_tokens: words }) {
    if (this.body.stream) {
      this.words(words);
      return this.end(usage);
    }
    const message = { role: 'assistant', content: WORD.repeat(words) };
    this.json(200, {
      object: 'chat.completion',
      choices: [{ index: 0, message, finish_reason: 'stop' }],
      usage,
    });
  }
}

export interface ProviderOptions {
  model?: string;
  input?: number | string;
  output?: number | string;
  maxOutputTokens?: number;
  [field: string]: unknown;
}

/** An OpenAI-compatible server on loopback, registered with a model of its own. By default a token costs $0.00001 in and $0.0001 out. */
export async function startProvider(stack: Stack, options: ProviderOptions = {}) {
  const { model = newId('model'), input = 10, output = 100, maxOutputTokens = 1000, ...fields } = options;
  const server = createServer(async (request, response) => {
    const exchange = new Exchange(await json(request), request.headers.authorization, response);
    provider.exchanges.push(exchange);
    if (request.url === '/v1/chat/completions') provider.serve(exchange);
    else exchange.json(404, {});
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const stop = async () => server.close().closeAllConnections();
  stack.atEnd(stop);

  const { id, key } = await stack.admin.ok('POST', '/v1/providers', {
    name: 'Rainmaker',
    base_url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1/`,
    models: [{ id: model, input, output, max_output_tokens: maxOutputTokens }],
    ...fields,
  });
  const provider = {
    id: id as string,
    key: key as string,
    model,
    exchanges: [] as Exchange[],
    serve: (exchange: Exchange): unknown => exchange.answer(5),
    stop,
    earnings: () => stack.admin.ok('GET', `/v1/providers/${id}/earnings`),
  };
  return provider;
}

export type Provider = Awaited<ReturnType<typeof startProvider>>;
