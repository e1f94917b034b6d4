import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { andEquals, insertInto, type Sql, sql } from '../../platform/database/sql.js';
import { chooseMails } from '../mail/choose.rules.js';
import { insertMails } from '../mail/mails.store.js';
import { insertDeliveries } from '../webhooks/deliveries.store.js';
import type { Event, EventType } from './event.rules.js';

/**
 * Stores events and queues their webhooks and mail, in one statement that takes no shared lock.
 * An event whose id is derived from its cause is stored once, however often the cause repeats.
 */
export const insertEvents = (events: Event[]): Sql => sql`
  with stored as (
    ${insertInto(sql`events`, events)} on conflict (id) do nothing returning id, type, organization_id, created_at),
  mailed as (${insertMails(sql`stored`, chooseMails(events))})
  ${insertDeliveries(sql`stored`)}`;

export const findEvent = (db: Queryable, id: string): Promise<Event | undefined> =>
  db.first(sql`select * from events where id = ${id}`);

export const listEvents = (
  db: Queryable,
  filter: { organizationId?: string; type?: EventType },
  page: PageRequest,
): Promise<Page<Event>> =>
  readPage(
    db,
    sql`select * from events where true
        ${andEquals(sql`organization_id`, filter.organizationId)} ${andEquals(sql`type`, filter.type)}`,
    page,
  );
