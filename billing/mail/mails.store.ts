import type { Queryable } from '../../platform/database/database.js';
import { type Sql, sql } from '../../platform/database/sql.js';
import type { Event } from '../events/event.rules.js';

export interface PendingMail extends Event {
  attempts: number;
  nextAttemptAt: Date;
}

export type MailState =
  | { status: 'pending'; nextAttemptAt: Date; note: string }
  | { status: 'sent' | 'skipped' | 'failed'; nextAttemptAt?: undefined; note: string | null };

/** Queues those rows of `events` whose id is among `ids`, if their organization has an address. */
export const insertMails = (events: Sql, ids: string[]): Sql => sql`
  insert into mails (event_id, organization_id, next_attempt_at)
  select event.id, event.organization_id, event.created_at
  from ${events} as event join organizations on organizations.id = event.organization_id
  where event.id = any (${ids}::text[]) and organizations.email is not null`;

/** The one that is due first, whether or not its time has come. */
export const findNextMail = (db: Queryable, organizationId: string): Promise<PendingMail | undefined> =>
  db.first(sql`
    select events.*, attempts, next_attempt_at from mails join events on events.id = mails.event_id
    where mails.organization_id = ${organizationId} and status = 'pending'
    order by next_attempt_at, position limit 1`);

/** Books the retry before the attempt, so that a crash leaves one. False if another worker got there first. */
export async function claimAttempt(db: Queryable, mail: PendingMail, retryAt: Date): Promise<boolean> {
  const claimed = await db.first(sql`
    update mails set attempts = attempts + 1, next_attempt_at = ${retryAt}
    where event_id = ${mail.id} and status = 'pending' and attempts = ${mail.attempts} returning event_id`);
  return claimed !== undefined;
}

export async function saveMail(db: Queryable, eventId: string, state: MailState): Promise<void> {
  await db.query(sql`
    update mails set status = ${state.status}, next_attempt_at = ${state.nextAttemptAt ?? null}, note = ${state.note}
    where event_id = ${eventId} and status = 'pending'`);
}

/** Marks new mails as announced, and yields their `organization_id`. */
export const takeNewMails = sql`
  update mails set announced = true where event_id in (
    select event_id from mails where not announced limit 5000 for update skip locked)
  returning organization_id`;

/** Hints, for the outbox, to the organizations that had mail to be sent by `time`. */
export const dueMail = (time: Date): Sql => sql`
  select 'mail', organization_id, organization_id, 'overdue' from mails
  where status = 'pending' and next_attempt_at <= ${time}`;
