import type { Decimal } from '../../platform/decimal.js';
import type { Rates } from '../price.rules.js';

export interface Model extends Rates {
  id: string;
  maxOutputTokens: number;
}

export interface Provider {
  id: string;
  name: string;
  /** With no trailing slash. */
  baseUrl: string;
  sealedApiKey: string | null;
  payoutAddress: string | null;
  models: Model[];
  keyId: string;
  createdAt: Date;
  deletedAt: Date | null;
}

/** One provider's terms for one model, as they stood when a request arrived. */
export interface Offer extends Rates, Pick<Provider, 'baseUrl' | 'sealedApiKey' | 'createdAt'> {
  providerId: string;
  model: string;
  maxOutputTokens: number;
  feePercent: Decimal;
}
