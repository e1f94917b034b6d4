import { LEAST_CHAIN_PAYOUT } from '../gateway/earnings/earning.rules.js';
import { findProvidersToPay } from '../gateway/earnings/payouts.store.js';
import type { Gateway } from '../gateway/gateway.js';
import type { PayoutProgress } from '../gateway/tempo/pay-out.js';
import type { Tended } from '../gateway/tempo/tend-channels.js';

/** Null comes from a worker without the Tempo settings. */
export interface TempoActivities {
  tendChannels(): Promise<Tended | null>;
  findProvidersToPay(): Promise<string[] | null>;
  signPayout(providerId: string): Promise<void>;
  sendPayout(providerId: string): Promise<PayoutProgress>;
}

export function tempoActivities({ billing, tempo, patience }: Gateway): TempoActivities {
  // A payout that fails waits for the next cycle. Retried here, it would hold up every other provider's.
  const postpone = (provider: string, err: unknown): void =>
    billing.log.warn({ err, provider }, 'A payout has to wait');
  return {
    tendChannels: async () => (tempo ? (await tempo()).tendChannels() : null),
    findProvidersToPay: async () => (tempo ? findProvidersToPay(billing.db, LEAST_CHAIN_PAYOUT) : null),
    async signPayout(providerId) {
      await (
        await tempo?.()
      )
        ?.signPayout(providerId, patience.transferMs)
        .catch((err: unknown) => postpone(providerId, err));
    },
    async sendPayout(providerId) {
      const progress = await (
        await tempo?.()
      )
        ?.sendPayout(providerId)
        .catch((err: unknown) => postpone(providerId, err));
      return progress ?? 'pending';
    },
  };
}
