import type { Decimal } from '../../platform/decimal.js';

/** One call to a model, as a run reports it. */
export interface ModelCall {
  model: string;
  /** The uncached ones. */
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  /** What the provider charged, if the caller knows. It takes the place of the price book. */
  costUsd?: Decimal;
}

/** Its cost is frozen: no later change of a price moves it. */
export type PricedCall = Required<ModelCall>;
