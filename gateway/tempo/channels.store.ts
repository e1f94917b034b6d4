import type { Queryable } from '../../platform/database/database.js';
import { NOTHING, type Sql, sql } from '../../platform/database/sql.js';
import type { Usd } from '../price.rules.js';
import type { Channel, ChannelState } from './channel.rules.js';

// JSON has no big integers, so they are stored as strings such as "1500n".
const encode = (state: ChannelState): string =>
  JSON.stringify(state, (_key, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value));
const decode = (text: string): ChannelState =>
  JSON.parse(text, (_key, value: unknown) =>
    typeof value === 'string' && /^\d+n$/.test(value) ? BigInt(value.slice(0, -1)) : value,
  ) as ChannelState;

async function findWhere(db: Queryable, condition: Sql, lock = NOTHING): Promise<Channel[]> {
  const rows = await db.query<Omit<Channel, 'state'> & { state: string }>(sql`
    select id, state::text, earned, presented, used_at from channels where ${condition} ${lock}`);
  return rows.map((row) => ({ ...row, state: decode(row.state) }));
}

export const findChannel = async (db: Queryable, id: string): Promise<Channel | undefined> =>
  (await findWhere(db, sql`id = ${id}`))[0];

export const lockChannel = async (db: Queryable, id: string): Promise<Channel | undefined> =>
  (await findWhere(db, sql`id = ${id}`, sql`for no key update`))[0];

export const findOpenChannels = (db: Queryable, afterId: string, limit: number): Promise<Channel[]> =>
  findWhere(db, sql`not closed and id > ${afterId} order by id limit ${limit}`);

/** False if another process has just inserted it. */
export const insertChannel = async (db: Queryable, state: ChannelState, at: Date): Promise<boolean> =>
  (await db.first(sql`
    insert into channels (id, state, used_at) values (${state.channelId}, ${encode(state)}, ${at})
    on conflict do nothing returning id`)) !== undefined;

/** Only under the row's lock. */
export const saveChannel = ({ id, state, earned, presented, usedAt }: Channel): Sql => sql`
  update channels
  set state = ${encode(state)}, earned = ${earned}, presented = ${presented}, used_at = ${usedAt}, closed = ${state.finalized}
  where id = ${id}`;

export const notePresented = (id: string, voucher: Usd, at: Date): Sql =>
  sql`update channels set presented = ${voucher}, used_at = ${at} where id = ${id} and presented < ${voucher}`;
