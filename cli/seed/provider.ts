import type { Sample } from './sample.js';
import type { Story } from './story.js';

const MODEL = { id: 'sample-reasoner', input: 8, output: 40, max_output_tokens: 128_000 };

/** A provider that `caller` uses through the gateway, and that has been paid a part of what it earned. */
export function providerStory(caller: Sample, neighbourUrl: string): Story {
  let id: string;
  let application: Sample;
  return {
    async begin() {
      ({ id } = await caller.post('/v1/providers', {
        name: 'Quarry Compute',
        base_url: `${neighbourUrl}/v1`,
        models: [MODEL],
      }));
      const key = { name: 'Mission planner', organization_id: caller.id, scopes: ['inference'] };
      application = caller.withKey((await caller.post<{ key: string }>('/v1/keys', key)).key);
    },
    async live({ isMorning, daysAgo, dayPace }) {
      if (!isMorning || daysAgo % 2 === 1) return;
      const messages = [{ role: 'user', content: "Plan tomorrow's flights." }];
      await application.post('/v1/chat/completions', {
        model: MODEL.id,
        messages,
        max_tokens: Math.round(80_000 * dayPace),
      });
      if (daysAgo === 10)
        await caller.post(`/v1/providers/${id}/payouts`, {
          amount_usd: 15,
          reference: 'Bank transfer 20417',
        });
    },
  };
}
