import { Webhook } from 'standardwebhooks';
import type { components } from './generated/schema.js';

export { WebhookVerificationError } from 'standardwebhooks';

export type CisternEvent = components['schemas']['Event'];

/**
 * Returns the event if the endpoint's secret signed it within the last five minutes, and throws if not.
 * `body` must be the bytes as they came, not parsed JSON. An event can come twice: go by its `id`.
 */
export function verifyWebhook(
  body: string | Uint8Array,
  headers: Headers | Record<string, string | string[] | undefined>,
  secret: string,
): CisternEvent {
  const given =
    headers instanceof Headers ? Object.fromEntries(headers) : (headers as Record<string, string>);
  return new Webhook(secret).verify(
    typeof body === 'string' ? body : new TextDecoder().decode(body),
    given,
  ) as CisternEvent;
}
