import { z } from 'zod';
import { FiguresView, viewFigures } from './figures.view.js';
import { payerOf } from './reach.rules.js';
import type { RecordedCall } from './usage-rows.rules.js';

export const ModelCallView = z
  .object({
    run_id: z.string(),
    index: z.int().describe('Its place among the calls of its run, from 0.'),
    created_at: z.iso.datetime().describe('When its run finished.'),
    customer: z.string().nullable().describe("Who is billed: the customer's id, or `principal:<smith id>`."),
    customer_id: z.string().nullable(),
    smith_id: z.string().nullable(),
    project_id: z.string(),
    model: z.string(),
    ...FiguresView.shape,
  })
  .meta({ id: 'RecordedModelCall' });

export const viewModelCall = (call: RecordedCall): z.infer<typeof ModelCallView> => ({
  run_id: call.runId,
  index: call.callIndex,
  created_at: call.createdAt.toISOString(),
  customer: call.smithId === null ? null : payerOf(call.customerId, call.smithId),
  customer_id: call.customerId,
  smith_id: call.smithId,
  project_id: call.projectId,
  model: call.model,
  ...viewFigures(call),
});
