import type { Queryable } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';
import { takeNewMails } from '../mail/mails.store.js';
import { enqueueFrom } from '../outbox/outbox.store.js';
import { hintEndpoints, takeNewDeliveries } from '../webhooks/deliveries.store.js';

/** Turns new deliveries and mails into hints: one for each endpoint and organization, however many there are. */
export async function announceNotices(db: Queryable): Promise<void> {
  await db.query(sql`
    with new_deliveries as (${takeNewDeliveries}), new_mails as (${takeNewMails})
    ${enqueueFrom(sql`
      ${hintEndpoints(sql`select endpoint_id from new_deliveries`, 'recorded')}
      union all select 'mail', organization_id, organization_id, 'recorded' from new_mails`)}`);
}
