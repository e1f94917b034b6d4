// Whether any worker is there to carry the outbox.
import type { Queryable } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';

export async function recordHeartbeat(db: Queryable): Promise<void> {
  await db.query(sql`
    insert into worker_heartbeat (seen_at) values (now()) on conflict (only_row) do update set seen_at = now()`);
}

export async function isWorkerAlive(db: Queryable, silenceMs: number): Promise<boolean> {
  const heartbeat = await db.first(sql`
    select seen_at from worker_heartbeat where seen_at > now() - ${silenceMs} * interval '1 millisecond'`);
  return heartbeat !== undefined;
}
