import { z } from 'zod';
import { type Event, EVENT_TYPES } from './event.rules.js';

export const EventView = z
  .object({
    id: z.string(),
    type: z.enum(EVENT_TYPES),
    organization_id: z.string(),
    created_at: z.iso.datetime(),
    data: z.record(z.string(), z.unknown()),
  })
  .meta({ id: 'Event' });
export type EventView = z.infer<typeof EventView>;

export const viewEvent = (event: Event): EventView => ({
  id: event.id,
  type: event.type,
  organization_id: event.organizationId,
  created_at: event.createdAt.toISOString(),
  data: { ...event.data },
});
