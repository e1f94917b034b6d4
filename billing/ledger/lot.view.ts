import { z } from 'zod';
import { isoOrNull } from '../../platform/time.js';
import { exact, exactSchema } from '../money.js';
import type { Lot } from './lots.rules.js';

export const LotView = z
  .object({
    id: z.string(),
    entry_id: z.string().describe('The ledger entry that opened the lot. Reverse it to take a grant back.'),
    kind: z.enum(['grant', 'topup', 'bonus', 'settlement']),
    category: z.enum(['promotional', 'paid']),
    priority: z.int(),
    ...exactSchema('amount'),
    ...exactSchema('remaining'),
    ...exactSchema('expired'),
    payment_id: z.string().nullable(),
    description: z.string().nullable(),
    expires_at: z.iso.datetime().nullable(),
    created_at: z.iso.datetime(),
  })
  .meta({ id: 'Lot' });
export type LotView = z.infer<typeof LotView>;

export const viewLot = (lot: Lot): LotView => ({
  id: lot.id,
  entry_id: lot.entryId,
  kind: lot.kind,
  category: lot.category,
  priority: lot.priority,
  ...exact('amount', lot.amount),
  ...exact('remaining', lot.remaining),
  ...exact('expired', lot.expired),
  payment_id: lot.paymentId,
  description: lot.description,
  expires_at: isoOrNull(lot.expiresAt),
  created_at: lot.createdAt.toISOString(),
});
