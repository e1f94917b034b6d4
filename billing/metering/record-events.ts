import type { Billing } from '../billing.js';
import * as field from '../fields.js';
import { type Answer, fingerprintOf } from '../idempotency/claim.rules.js';
import { once } from '../idempotency/once.js';
import { invalid, isRefusal, orThrow, type Refusal } from '../refusal.js';
import { MeterEventRequest, type Reading, type Recorded } from './meter-event.rules.js';
import { type MeterEventView, viewMeterEvent } from './meter-event.view.js';
import { boundTo, type Reach } from './reach.rules.js';

type Outcome = Answer<MeterEventView> | Refusal;

function toReading(
  reach: Reach,
  request: MeterEventRequest,
  fallbackKey: string | undefined,
): Reading | Refusal {
  const {
    smith_id: smithId = reach.smithId,
    project_id: projectId = reach.projectId,
    meter,
    quantity,
  } = request;
  if (smithId === undefined) return invalid('smith_id', 'is required');
  if (reach.smithId !== undefined && smithId !== reach.smithId) return boundTo('smith', reach.smithId);
  if (reach.projectId !== undefined && projectId !== reach.projectId)
    return boundTo('project', reach.projectId);
  const idempotencyKey = request.idempotency_key ?? fallbackKey ?? null;
  return { smithId, meter, quantity, idempotencyKey, withinProject: projectId };
}

function toOutcome(recorded: Recorded | undefined): Outcome {
  if (recorded === undefined) throw new Error('A reading has no outcome');
  return isRefusal(recorded)
    ? recorded
    : { result: viewMeterEvent(recorded.result), replayed: recorded.replayed };
}

/** The request's own key serves an event that has none in its body. */
export async function recordEvent(
  { meterLogs }: Billing,
  reach: Reach,
  request: MeterEventRequest,
  requestKey: string | undefined,
): Promise<Outcome> {
  const [recorded] = await meterLogs.append(reach.organizationId, [
    orThrow(toReading(reach, request, requestKey)),
  ]);
  return toOutcome(recorded);
}

/** Binds a key to the contents of a batch, and says whether it was bound already. The events are their own receipts. */
async function claimBatch(
  { db }: Billing,
  { organizationId }: Reach,
  key: string,
  readings: Reading[],
): Promise<boolean> {
  const contents = readings.map(
    (r) => `${r.smithId} ${r.meter} ${String(r.quantity)} ${r.idempotencyKey ?? ''}`,
  );
  const claim = { organizationId, operation: 'recordEventBatch', key, fingerprint: fingerprintOf(contents) };
  return (await db.transaction((tx) => once(tx, claim, () => ({})))).replayed;
}

/** Checks and records each item by itself. Under a request's key, an item with none gets one from its place. */
export async function recordEventBatch(
  billing: Billing,
  reach: Reach,
  items: unknown[],
  requestKey: string | undefined,
): Promise<Answer<Outcome[]>> {
  const keyPrefix = requestKey === undefined ? undefined : `batch:${fingerprintOf(requestKey)}`;
  const checked = items.map((item, index) => {
    const request = field.check(MeterEventRequest, item, 'event');
    return isRefusal(request) ? request : toReading(reach, request, keyPrefix && `${keyPrefix}:${index}`);
  });
  const readings = checked.filter((item): item is Reading => !isRefusal(item));
  const isRepeat =
    requestKey !== undefined &&
    readings.length > 0 &&
    (await claimBatch(billing, reach, requestKey, readings));

  const recorded = await billing.meterLogs.append(reach.organizationId, readings);
  let next = 0;
  const outcomes = checked.map((item) => (isRefusal(item) ? item : toOutcome(recorded[next++])));
  return {
    result: outcomes,
    replayed: isRepeat && outcomes.every((outcome) => isRefusal(outcome) || outcome.replayed),
  };
}
