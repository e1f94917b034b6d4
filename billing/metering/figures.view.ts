import { z } from 'zod';
import { formatDecimal, toNumber } from '../../platform/decimal.js';
import { exact, exactSchema } from '../money.js';
import type { UsageFigures } from './usage-rows.rules.js';

/** What a model call shows, and any sum of calls. */
export const FiguresView = z.object({
  tokens: z.int().describe('The four kinds together.'),
  input_tokens: z.int(),
  output_tokens: z.int(),
  cache_read_tokens: z.int(),
  cache_write_tokens: z.int(),
  cost: z.number().describe("The provider's cost, in US dollars."),
  cost_decimal: z.string(),
  ...exactSchema('charged'),
});

export const viewFigures = (figures: UsageFigures): z.infer<typeof FiguresView> => ({
  tokens: figures.inputTokens + figures.outputTokens + figures.cacheReadTokens + figures.cacheWriteTokens,
  input_tokens: figures.inputTokens,
  output_tokens: figures.outputTokens,
  cache_read_tokens: figures.cacheReadTokens,
  cache_write_tokens: figures.cacheWriteTokens,
  cost: toNumber(figures.costUsd),
  cost_decimal: formatDecimal(figures.costUsd),
  ...exact('charged', figures.charged),
});
