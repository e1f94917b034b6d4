import type { Session } from 'mppx/tempo';
import { toUsd, type Usd } from '../price.rules.js';

/** What the mppx library keeps about a channel. Its amounts are the token's units. */
export type ChannelState = Extract<Session.Server.ChannelState, { backend: 'precompile' }>;

/** A row of `channels`, whose columns the migration explains. */
export interface Channel {
  id: `0x${string}`;
  state: ChannelState;
  earned: Usd;
  presented: Usd;
  usedAt: Date;
}

export const isClosing = (state: ChannelState): boolean => state.finalized || state.closeRequestedAt !== 0n;

/** What the payer has signed for that is neither spent nor set aside for an open completion. */
export const headroomOf = (state: ChannelState, prepaid: Usd): Usd =>
  toUsd(state.highestVoucherAmount - state.spent) - prepaid;
