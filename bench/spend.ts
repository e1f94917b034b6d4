import pLimit from 'p-limit';
import { BILLING } from '../api/route.js';
import { emptyRoute, interleave, type Load, onApi, printRates, type Send } from './load.js';
import { richOrganization, type Rig } from './rig.js';

const OPEN_HOLDS = 10_000;
const CALL = { model: 'gpt-4o-mini', input_tokens: 1200, output_tokens: 300 };

const idIn = (answer: string): string => (JSON.parse(answer) as { id: string }).id;

export async function pairs(rig: Rig): Promise<void> {
  const organizationId = await richOrganization(rig, 'pairs');
  const pair = (name: string, path: string, opening: object, verb: string, closing: object): Load =>
    onApi(
      rig,
      name,
      () => ({ path: `${BILLING}/${path}`, organizationId, body: opening }),
      (opened) => ({ path: `${BILLING}/${path}/${idIn(opened)}/${verb}`, organizationId, body: closing }),
    );
  const figures = await interleave(rig, [
    emptyRoute(rig),
    pair('Hold, then capture less', 'holds', { amount_cents: 5 }, 'capture', { amount_cents: 3 }),
    pair('Start a run with an estimate, then finish it', 'runs', { estimate_cents: 5 }, 'finish', {
      calls: [CALL],
    }),
  ]);
  printRates('Pairs of requests on one wallet, 64 connections', figures);
}

async function guardedOrganization(rig: Rig): Promise<string> {
  const id = await richOrganization(rig, 'guarded');
  const most = 10 ** 11;
  await rig.call('PUT', `${BILLING}/spending-limit`, id, {
    amount_cents: most,
    duration: 'monthly',
    strategy: 'sliding',
  });
  await rig.call('POST', '/v1/budgets', id, { scope: 'project', scope_id: 'default', limit_cents: most });
  const limit = pLimit(64);
  const hold = (): Promise<unknown> =>
    rig.call('POST', `${BILLING}/holds`, id, { amount_cents: 1, expires_in_seconds: 86_400 });
  await Promise.all(Array.from({ length: OPEN_HOLDS }, () => limit(hold)));
  return id;
}

/** It owes its threshold many times a second, so a collection is always under way. */
async function postpaidOrganization(rig: Rig): Promise<string> {
  const id = 'postpaid';
  const postpaid = { base_limit_cents: 10 ** 9, max_limit_cents: 10 ** 9 };
  await rig.call('PATCH', '/v1/currencies/eur', undefined, { postpaid, welcome_credit_cents: 0 });
  await rig.call('POST', '/v1/organizations', undefined, { id, name: id, billing_mode: 'postpaid' });
  await rig.call('POST', `${BILLING}/payment-methods`, id, { payment_method_id: 'pm_card_visa' });
  return id;
}

const debit = (organizationId: string, cents: number): ReturnType<Send> => ({
  path: `${BILLING}/debits`,
  organizationId,
  body: { amount_cents: cents },
});

export async function limits(rig: Rig): Promise<void> {
  const debits = (name: string, organizationId: string): Load =>
    onApi(rig, name, () => debit(organizationId, 1));
  const [plain, postpaid] = [await richOrganization(rig, 'plain'), await postpaidOrganization(rig)];
  // Collections take processor time from every wallet on the machine. This load tells that from waiting for them.
  let sent = 0;
  const besideCollections: Send = () => (++sent % 100 === 0 ? debit(postpaid, 100) : debit(plain, 1));
  const figures = await interleave(rig, [
    debits('A plain wallet', plain),
    debits('A 30-day sliding limit, a budget and 10,000 open holds', await guardedOrganization(rig)),
    debits('Post-paid, with a collection always under way', postpaid),
    onApi(rig, "A plain wallet, beside another's collections", besideCollections),
  ]);
  printRates('Debits on one wallet, 64 connections', figures);
}
