import { z } from 'zod';
import { formatDecimal } from '../../platform/decimal.js';
import type { MeterEvent } from './meter-event.rules.js';
import { payerOf } from './reach.rules.js';

export const MeterEventView = z
  .object({
    id: z.string(),
    created_at: z.iso.datetime(),
    customer: z.string().describe("Who is billed: the customer's id, or `principal:<smith id>`."),
    customer_id: z.string().nullable().describe('As it was when the event was recorded.'),
    smith_id: z.string(),
    project_id: z.string(),
    meter: z.string(),
    quantity: z.number(),
    quantity_decimal: z.string(),
    idempotency_key: z.string().nullable(),
  })
  .meta({ id: 'MeterEvent' });
export type MeterEventView = z.infer<typeof MeterEventView>;

export function viewMeterEvent(event: MeterEvent): MeterEventView {
  const quantity = formatDecimal(event.quantity);
  return {
    id: event.id,
    created_at: event.createdAt.toISOString(),
    customer: payerOf(event.customerId, event.smithId),
    customer_id: event.customerId,
    smith_id: event.smithId,
    project_id: event.projectId,
    meter: event.meter,
    quantity: Number(quantity),
    quantity_decimal: quantity,
    idempotency_key: event.idempotencyKey,
  };
}
