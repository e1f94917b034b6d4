import type { Sample } from './sample.js';
import type { Story } from './story.js';

/** The operator's own settings. `acme` lends its connection. */
export const operatorStory = (acme: Sample, neighbourUrl: string): Story => ({
  async begin() {
    const address = { line1: '4 Canal Quay', postal_code: 'D02 X285', city: 'Dublin', country: 'IE' };
    await acme.call('PATCH', '/v1/settings', { seller: { name: 'Northwind Cloud', address } });
    await acme.call('PATCH', '/v1/currencies/eur', {
      usd_rate: '0.92',
      bonus_tiers: [
        { above_cents: 9999, percent: 5 },
        { above_cents: 49_999, percent: 10 },
      ],
      postpaid: { threshold_cents: 4000, base_limit_cents: 10_000, max_limit_cents: 100_000 },
    });
    await acme.call('PUT', '/v1/prices/northwind-large', { input: 2, output: 8, cache_read: 0.5 });
    await acme.post('/v1/keys', { name: 'Inference servers', scopes: ['spend', 'read'] });
    await acme.post('/v1/keys', { name: 'Support desk', scopes: ['read'] });
  },
  async live({ isMorning, daysAgo }) {
    if (!isMorning || daysAgo !== 5) return;
    await acme.post('/v1/webhook-endpoints', {
      url: `${neighbourUrl}/webhooks`,
      description: 'A sample receiver',
    });
  },
});
