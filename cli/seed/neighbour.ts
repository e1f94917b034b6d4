import express from 'express';
import { listen } from '../../api/server.js';
import type { Lifetime } from '../lifetime.js';
import { LOOPBACK } from '../local/ports.js';

/** Plays the servers that the samples need beside Stripe: a receiver of webhooks, and a provider of models. Returns its address. */
export async function startNeighbour(lifetime: Pick<Lifetime, 'atEnd'>): Promise<string> {
  const app = express()
    .post('/webhooks', (_request, response) => void response.end())
    .post('/v1/chat/completions', express.json({ limit: '1mb' }), (request, response) => {
      const { model, max_tokens: most = 16 } = request.body as { model: string; max_tokens?: number };
      response.json({
        object: 'chat.completion',
        model,
        choices: [
          { index: 0, message: { role: 'assistant', content: 'A sample answer.' }, finish_reason: 'length' },
        ],
        usage: { prompt_tokens: 4, completion_tokens: most },
      });
    });
  const server = await listen(app, LOOPBACK, 0);
  lifetime.atEnd(() => server.stop());
  return `http://${LOOPBACK}:${server.port}`;
}
