import type { Options } from '../support/http.js';
import type { Organization } from '../support/organization.js';
import type { Stack } from '../support/stack.js';

export const hold = (acme: Organization, amount: number | string, more: object = {}, options?: Options) =>
  acme.post('holds', { amount_cents: amount, wait_seconds: 0, ...more }, options);

export const openHold = (acme: Organization, amount: number | string, more: object = {}) =>
  acme.ok('POST', 'holds', { amount_cents: amount, wait_seconds: 0, ...more });

export const capture = (acme: Organization, { id }, amount?: number | string, options?: Options) =>
  acme.post(`holds/${id}/capture`, { amount_cents: amount }, options);

/** Balance, held and available. */
export async function totals(acme: Organization) {
  const wallet = await acme.wallet();
  return ['balance', 'held', 'available'].map((name) => Number(wallet[`${name}_cents_decimal`]));
}

/** Each entry as its kind, its change of the balance and its change of what is held. */
export const steps = async (acme: Organization) =>
  (await acme.ledger()).map((entry) => [
    entry.kind,
    Number(entry.amount_cents_decimal),
    Number(entry.held_change_cents_decimal),
  ]);

/** The status, or for a refusal its code. */
export const outcome = ({ status, body }) => body.code ?? status;

/** Stops the stack's clock at a time, until it is called again. */
export function stopClock(stack: Stack, time: string | number) {
  stack.clock.now = () => new Date(time);
}
