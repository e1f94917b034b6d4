import { MILL, type Usd } from '../price.rules.js';

export const RAILS = ['wallet', 'tempo'] as const;
export type Rail = (typeof RAILS)[number];

/** One provider's standing on one rail. */
export interface Standing {
  completions: number;
  /** What callers paid. */
  earned: Usd;
  fee: Usd;
  paidOut: Usd;
  /** Signed, and not yet seen on chain. */
  pending: Usd;
}

export const owedIn = ({ earned, fee, paidOut }: Standing): Usd => earned - fee - paidOut;
export const payableIn = (standing: Standing): Usd => owedIn(standing) - standing.pending;

export const LEAST_CHAIN_PAYOUT: Usd = 100n * MILL;

export const PAYOUT_STATUSES = ['pending', 'paid', 'reverted', 'expired'] as const;
export type PayoutStatus = (typeof PAYOUT_STATUSES)[number];

type Hex = `0x${string}`;

/** A signed token transfer. These bytes are all that is ever sent for its payout. */
export interface Transfer {
  from: Hex;
  to: Hex;
  nonce: number;
  /** In Unix seconds, by the chain's clock. */
  validBefore: number;
  hash: Hex;
  signed: Hex;
}

export interface Payout {
  id: string;
  providerId: string;
  rail: Rail;
  amount: Usd;
  status: PayoutStatus;
  reference: string | null;
  transfer: Transfer | null;
  createdAt: Date;
  closedAt: Date | null;
}
