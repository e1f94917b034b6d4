import { BILLING } from '../api/route.js';
import { sql } from '../platform/database/sql.js';
import { BATCH } from './debits.js';
import { DEBIT, interleave, type Load, onApi, rateCells, timesAsFast } from './load.js';
import { count, printTable } from './report.js';
import { richOrganization, type Rig } from './rig.js';

const FEW = 100;
const MANY = 100_000;

/** Debits that each name any one of a team's smiths, all of whom have spent this month. */
async function team(rig: Rig, smiths: number, hasDefault: boolean): Promise<Load> {
  const organizationId = await richOrganization(rig, `team-${smiths}-${hasDefault}`);
  const budget = { scope: 'smith', scope_id: '*', limit_cents: 10 ** 9 };
  if (hasDefault) await rig.call('POST', '/v1/budgets', organizationId, budget);
  await rig.db.query(sql`
    insert into smiths (organization_id, id, project_id, created_at)
    select ${organizationId}, 'smith-' || n, 'default', now() from generate_series(0, ${smiths}::int - 1) as n`);
  for (let first = 0; first < smiths; first += BATCH) {
    const debits = Array.from({ length: Math.min(BATCH, smiths - first) }, (_, index) => ({
      ...DEBIT,
      organization_id: organizationId,
      smith_id: `smith-${first + index}`,
      idempotency_key: `first-${first + index}`,
    }));
    await rig.call('POST', '/v1/debits/batch', undefined, { debits });
  }
  const name = `One of ${count(smiths)} smiths, ${hasDefault ? 'under a default budget' : 'with no budget'}`;
  return onApi(rig, name, () => ({
    path: `${BILLING}/debits`,
    organizationId,
    body: { ...DEBIT, smith_id: `smith-${Math.floor(Math.random() * smiths)}` },
  }));
}

/** Naming a smith has a cost of its own, for the smith's usage. The second row tells that from the budget's. */
export async function budgets(rig: Rig): Promise<void> {
  const organizationId = await richOrganization(rig, 'plain');
  const many = Math.ceil(MANY * rig.scale);
  const loads = [
    onApi(rig, 'A plain debit, which names no smith', () => ({
      path: `${BILLING}/debits`,
      organizationId,
      body: DEBIT,
    })),
    await team(rig, many, false),
    await team(rig, many, true),
    await team(rig, FEW, true),
  ];
  await rig.db.query(sql`vacuum analyze`);
  const figures = await interleave(rig, loads);
  const [plain, unbudgeted] = figures;
  printTable(
    'Debits on one wallet, 64 connections',
    ['Load', 'Per second', 'p99 (ms)', 'Of the first row', 'Of the second row'],
    figures.map((row) => [...rateCells(row, plain), timesAsFast(row, unbudgeted)]),
  );
}
