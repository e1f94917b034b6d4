import type { Queryable } from '../../platform/database/database.js';
import { insertInto, type Sql, sql } from '../../platform/database/sql.js';

export interface CompletionKey {
  organizationId: string;
  key: string;
  fingerprint: string;
  completionId: string;
  createdAt: Date;
}

export type UsedKey = CompletionKey & { sealedAnswer: string | null; isOpen: boolean };

/** False if the key is taken. */
export const takeKey = async (db: Queryable, key: CompletionKey): Promise<boolean> =>
  (await db.first(sql`${insertInto(sql`completion_keys`, [key])} on conflict do nothing returning key`)) !==
  undefined;

export const findKey = (db: Queryable, organizationId: string, key: string): Promise<UsedKey | undefined> =>
  db.first(sql`
    select *, exists (select from open_completions where id = completion_id) as is_open
    from completion_keys where organization_id = ${organizationId} and key = ${key}`);

export const freeKey = (completionId: string): Sql =>
  sql`delete from completion_keys where completion_id = ${completionId}`;

export const keepAnswer = (completionId: string, sealed: string): Sql =>
  sql`update completion_keys set sealed_answer = ${sealed} where completion_id = ${completionId}`;

export const forgetAnswersBefore = (time: Date): Sql =>
  sql`update completion_keys set sealed_answer = null where sealed_answer is not null and created_at < ${time}`;
