// The model provider behind the gateway. It is never killed, and always writes as many tokens as it may.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen, type RunningServer } from '../api/server.js';
import { LOOPBACK } from '../cli/local/ports.js';
import { MODEL } from './evidence.js';

interface Chat {
  stream: boolean;
  max_tokens: number;
  /** The caller's own field, which the gateway passes on. */
  token_gap_ms: number;
}

const TOKEN = ' water';
const event = (data: object): string => `data: ${JSON.stringify(data)}\n\n`;

async function answerChat(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { stream, max_tokens: tokens, token_gap_ms: gapMs } = (await json(request)) as Chat;
  const usage = { prompt_tokens: MODEL.promptTokens, completion_tokens: tokens };
  if (!stream) {
    await sleep(tokens * gapMs);
    response.end(
      JSON.stringify({ choices: [{ index: 0, message: { content: TOKEN.repeat(tokens) } }], usage }),
    );
    return;
  }
  for (let sent = 0; sent < tokens && !response.destroyed; sent++) {
    response.write(event({ choices: [{ index: 0, delta: { content: TOKEN } }] }));
    await sleep(gapMs);
  }
  response.end(`${event({ choices: [], usage })}data: [DONE]\n\n`);
}

export const startProvider = (): Promise<RunningServer> =>
  listen(
    (request: IncomingMessage, response: ServerResponse) =>
      void answerChat(request, response).catch(() => response.destroy()),
    LOOPBACK,
    0,
  );
