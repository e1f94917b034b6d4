import { after, DAY_MS } from '../../platform/time.js';
import type { Made, Sample } from './sample.js';
import { inTurn, type Moment, type Story } from './story.js';

const PROJECTS = { assistant: 'Support assistant', search: 'Document search', imagery: 'Site imagery' };

/** Each customer's end users, with their smiths. The last belong to no customer. */
const END_USERS: [customer: string | null, person: string, smiths: string[]][] = [
  ['Harbor Logistics', 'dispatch@harbor.example', ['Route planner', 'Customs drafter', 'Inbox triage']],
  ['Harbor Logistics', 'finance@harbor.example', ['Invoice reader']],
  ['Juniper Health', 'intake@juniper.example', ['Intake summarizer', 'Scheduler']],
  ['Kestrel Legal', 'contracts@kestrel.example', ['Clause finder', 'Redliner']],
  [null, 'trial@lumen.example', ['Playground']],
];

const MODELS = ['claude-sonnet-4-5', 'gpt-4o', 'claude-sonnet-4-5', 'gemini-2.5-flash', 'northwind-large'];

async function createSmiths(acme: Sample): Promise<string[]> {
  const customers = new Map<string | null, string>();
  const smiths = [];
  for (const [customer, person, names] of END_USERS) {
    if (customer && !customers.has(customer)) {
      const external_ids = { crm: `A-${1041 + customers.size}` };
      const made = await acme.post('/v1/customers', {
        name: customer,
        external_ids,
        project_id: 'assistant',
      });
      customers.set(customer, made.id);
    }
    for (const name of names) {
      const smith = { name, end_user: person, customer_id: customers.get(customer), project_id: 'assistant' };
      smiths.push((await acme.post('/v1/smiths', smith)).id);
    }
  }
  const [customer] = customers.values();
  await acme.post('/v1/budgets', {
    scope: 'customer',
    scope_id: customer,
    limit_cents: 20_000,
    action: 'warn',
  });
  return smiths;
}

async function run(acme: Sample, whose: object, turn: number, pace: number): Promise<void> {
  const { id } = await acme.post('runs', whose);
  const tokens = (usual: number): number => Math.round(usual * pace * (0.6 + ((turn * 7) % 9) / 10));
  const call = (model: string): object => ({
    model,
    input_tokens: tokens(70_000),
    output_tokens: tokens(24_000),
    cache_read_tokens: tokens(20_000),
  });
  await acme.post(`runs/${id}/finish`, {
    calls: [call(inTurn(MODELS, turn)), call(inTurn(MODELS, turn + 2))],
  });
}

/** Prepaid, with auto-reload, end users, limits and an approval that waits. */
export function acmeStory(acme: Sample): Story {
  let smiths: string[] = [];
  let purchase: Made;

  async function orderImagery({ index, dayPace }: Moment): Promise<void> {
    const order = {
      amount_cents: 900,
      project_id: 'imagery',
      description: `Satellite scene ${4100 + index}`,
    };
    const { id } = await acme.post('holds', order);
    await acme.post(`holds/${id}/capture`, { amount_cents: Math.round(320 * dayPace) });
  }

  return {
    async begin() {
      await acme.create('Acme Robotics');
      for (const [id, name] of Object.entries(PROJECTS)) await acme.post('/v1/projects', { id, name });
      smiths = await createSmiths(acme);
      purchase = await acme.buy(10_000, 'pm_card_visa');
      await acme.call('PUT', 'autoreload', {
        enabled: true,
        threshold_cents: 5000,
        amount_cents: 10_000,
        daily_cap_cents: 30_000,
      });
      await acme.call('PUT', 'spending-limit', { amount_cents: 80_000, duration: 'monthly' });
      await acme.call('PUT', 'approval-policy', { threshold_cents: 5000 });
      await acme.post('/v1/budgets', { scope: 'project', scope_id: 'assistant', limit_cents: 40_000 });
      await acme.post('/v1/budgets', {
        scope: 'project',
        scope_id: 'imagery',
        limit_cents: 6000,
        action: 'warn',
      });
    },

    async live(moment) {
      const { index, pace, isMorning, daysAgo } = moment;
      const smith_id = inTurn(smiths, index * 4);
      await run(acme, { smith_id }, index, pace);
      if (index % 2 === 0) await run(acme, { project_id: 'search' }, index + 3, pace / 2);
      const meter = inTurn(['documents.parsed', 'tool.calls'], index);
      await acme.post('/v1/usage/events', { smith_id, meter, quantity: Math.ceil(40 * pace) });
      if (isMorning && daysAgo % 2 === 0) await orderImagery(moment);
      await acme.settled();
      if (isMorning && daysAgo === 30) {
        await acme.post(`payments/${purchase.id}/refund`, {
          amount_cents: 1000,
          reason: 'Goodwill after an outage',
        });
        // A refund that leaves the wallet low pauses auto-reload, until its settings are saved again.
        const { threshold_cents, amount_cents, daily_cap_cents } =
          await acme.get<Record<string, number>>('autoreload');
        await acme.call('PUT', 'autoreload', {
          enabled: true,
          threshold_cents,
          amount_cents,
          daily_cap_cents,
        });
        await acme.settled();
      }
    },

    async end() {
      const imagery = { project_id: 'imagery', expires_in_seconds: 7 * 86_400 };
      const twice = await acme.post('debits', {
        amount_cents: 340,
        project_id: 'imagery',
        description: 'Satellite scene 4388',
      });
      await acme.post(`ledger/${twice.id}/reverse`, { reason: 'The scene was covered by cloud' });
      await acme.post('grants', {
        amount_cents: 2500,
        description: 'Launch offer',
        expires_at: after(new Date(), 21 * DAY_MS),
      });
      await acme.post('holds', { ...imagery, amount_cents: 1800, description: 'Tasking: port of Antwerp' });
      await acme.post('holds', {
        ...imagery,
        amount_cents: 6400,
        description: 'Stereo survey of the north site',
      });
      await acme.settled();
    },
  };
}
