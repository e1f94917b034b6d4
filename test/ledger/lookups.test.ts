// A connection keeps the plans that it made while the tables were small. One that took another index of the
// organization's would read all of that organization's rows for each spend.
import { findProjects } from '../../billing/directory/projects.store.js';
import { findSpenders } from '../../billing/directory/smiths.store.js';
import { findStoredAnswers } from '../../billing/kernel/answers.store.js';
import { findDebitsByKey } from '../../billing/wallet/entries.store.js';
import { findHolds } from '../../billing/wallet/holds.store.js';
import { findLimits } from '../../billing/wallet/limits.store.js';
import { updateLots } from '../../billing/wallet/lots.store.js';
import { findLatestUsage } from '../../billing/wallet/rate-usage.store.js';
import { findRuns } from '../../billing/wallet/runs.store.js';
import { lockWallets, saveTotals } from '../../billing/wallet/wallets.store.js';
import { sql } from '../../platform/database/sql.js';
import { useStack } from '../support/stack.js';
import { times } from '../support/wait.js';

const stack = useStack({ worker: false });

const IDS = [['acme', 'some-id']];
const LOOKUPS = [
  ['runs_pkey', findRuns, IDS],
  ['holds_pkey', findHolds, IDS],
  ['projects_pkey', findProjects, IDS],
  ['smiths_pkey', findSpenders, IDS],
  ['one_debit_per_key', findDebitsByKey, IDS],
  ['rate_usage_pkey', findLatestUsage, IDS],
  ['receipts_pkey', findStoredAnswers, [{ organizationId: 'acme', operation: 'grant', key: 'some-key' }]],
  [
    'limits_organization_id_scope_scope_id_duration_key',
    findLimits,
    [{ organizationId: 'acme', scope: 'smith', scopeId: 'ann' }],
  ],
];

const indexesOf = (find, keys) =>
  stack.billing.db.transaction(async (tx) => {
    await lockWallets(tx, []);
    const plan = await find({ query: (statement) => tx.query(sql`explain ${statement}`) }, keys);
    return [...JSON.stringify(plan).matchAll(/ using (\w+)/g)].map(([, index]) => index);
  });

test.each(LOOKUPS)('in a new database, spend looks up by %s', async (index, find, keys) => {
  expect(await indexesOf(find, keys)).toEqual([index]);
});

describe('once the planner knows that the tables are small', () => {
  beforeAll(async () => {
    const acme = await stack.organization({ balance: 100, currency: 'usd', require_card: false });
    await acme.ok('POST', '/v1/smiths', { id: 'ann' });
    await acme.ok('POST', '/v1/budgets', { scope: 'smith', scope_id: 'ann', limit_cents: 100 });
    await acme.ok('POST', 'debits', { amount_cents: 1 });
    await acme.ok('POST', 'runs', { estimate_cents: 1 });
    await stack.billing.db.query(sql`analyze`);
  });

  test.each(LOOKUPS)('spend still looks up by %s', async (index, find, keys) => {
    expect(await indexesOf(find, keys)).toEqual([index]);
  });

  test.each([
    ['wallets', saveTotals, /Index Cond: \(organization_id =/],
    ['lots', updateLots, /Index Cond: \(\(organization_id =[^"]* AND \(sequence =/],
  ])('a batch looks up each of the %s that it changes', async (_table, update, byWholeKey) => {
    const rows = times(30, (sequence) => ({ organizationId: `org-${sequence}`, sequence }));
    const plan = await stack.billing.db.transaction(async (tx) => {
      await lockWallets(tx, []);
      return tx.query(sql`explain ${update(rows)}`);
    });
    expect(JSON.stringify(plan)).toMatch(byWholeKey);
  });
});
