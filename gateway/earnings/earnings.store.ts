import type { Queryable } from '../../platform/database/database.js';
import { insertInto, type Sql, sql } from '../../platform/database/sql.js';
import { type Bill, feeOf, totalOf } from '../price.rules.js';
import type { Rail, Standing } from './earning.rules.js';

export const insertEarning = (id: string, rail: Rail, payerId: string, bill: Bill, at: Date): Sql =>
  insertInto(sql`earnings`, [
    {
      id,
      providerId: bill.providerId,
      rail,
      payerId,
      model: bill.model,
      inputTokens: bill.inputTokens,
      outputTokens: bill.outputTokens,
      inputRate: bill.input,
      outputRate: bill.output,
      amount: totalOf(bill),
      fee: feeOf(bill),
      createdAt: at,
    },
  ]);

export const readStanding = (db: Queryable, providerId: string, rail: Rail): Promise<Standing> =>
  db.one(sql`
    select * from
      (select coalesce(sum(completions), 0)::bigint as completions, coalesce(sum(amount), 0) as earned,
              coalesce(sum(fee), 0) as fee
       from earning_totals where provider_id = ${providerId} and rail = ${rail}) as earned,
      (select coalesce(sum(amount) filter (where status = 'paid'), 0) as paid_out,
              coalesce(sum(amount) filter (where status = 'pending'), 0) as pending
       from payouts where provider_id = ${providerId} and rail = ${rail}) as paid`);
