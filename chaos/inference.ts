// The gateway's wallet rail, and what its provider is paid.
import type { Callers, Reply } from './callers.js';
import { MODEL } from './evidence.js';
import type { Story } from './scene.js';

export async function addProvider(callers: Callers, url: string): Promise<string> {
  const models = [{ id: MODEL.id, input: MODEL.input, output: MODEL.output, max_output_tokens: 100 }];
  const body = { name: 'Chaos', base_url: url, models };
  return (await callers.ask<{ id: string }>({ path: '/v1/providers', body })).id;
}

async function readCompletion(response: Response): Promise<Reply> {
  const { ok, status, headers } = response;
  const text = await response.text();
  if (!ok) {
    const { error } = JSON.parse(text) as { error: { code: string; run_id?: string } };
    return { status, body: { code: error.code, id: error.run_id } };
  }
  const code = /stream_interrupted/.exec(text)?.[0];
  return { status, body: { code, id: headers.get('x-request-id') ?? undefined } };
}

export const completion: Story = (scene) => {
  const { random } = scene;
  const wallet = scene.wallet();
  const tokens = random.between(1, 25);
  const body = {
    model: MODEL.id,
    messages: [{ role: 'user', content: 'Rain?' }],
    stream: random.chance(70),
    max_tokens: tokens,
    // The slow ones outlast a checkpoint, so that a kill leaves a part to be charged.
    token_gap_ms: random.chance(25) ? 300 : 5,
  };
  const headers = { authorization: `Bearer ${wallet.inferenceKey}` };
  return scene.place(
    wallet,
    { operation: 'completion', amount: String(tokens) },
    { path: '/v1/chat/completions', body, headers, read: readCompletion },
  );
};

/** Together they ask for more than the provider earns. */
export const payout: Story = (scene) => {
  const amount = `0.${scene.random.between(100, 999)}`;
  const body = { amount_usd: amount, reference: 'A bank transfer' };
  const path = `/v1/providers/${scene.stage.providerId}/payouts`;
  return scene.place(scene.wallet(), { operation: 'payout', amount }, { path, body });
};
