import type { Address } from '../fields.js';
import type { WalletRow } from '../ledger/wallet.rules.js';

export interface OrganizationDetails {
  name: string;
  email: string | null;
  address: Address | null;
  taxId: string | null;
  staff: boolean;
}

/** The operator's settings for an organization that spending depends on. They live in its wallet's row. */
export type WalletTerms = Pick<
  WalletRow,
  'currency' | 'billingMode' | 'marginPercent' | 'requireCard' | 'enforce' | 'frozen' | 'stripeCustomerId'
>;

export interface Organization extends OrganizationDetails, WalletTerms {
  id: string;
  createdAt: Date;
}
