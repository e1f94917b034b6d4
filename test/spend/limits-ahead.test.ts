// A process guesses from a wallet's last transaction which limits to read with its lock. No wrong guess may show.
import { sql } from '../../platform/database/sql.js';
import { useStack } from '../support/stack.js';
import { eventually, times } from '../support/wait.js';
import { outcome, stopClock } from './helpers.js';

const stack = useStack({ worker: false });
const at = (time: string) => stopClock(stack, `${time}Z`);

/** Ann has spent 30 of a default of 100, in enough transactions for the process to know the default. */
async function knownTeam(duration = 'monthly') {
  at('2027-06-10T10:00');
  const acme = await stack.organization({ balance: 100_000 });
  await acme.ok('POST', '/v1/smiths', { id: 'ann' });
  const budget = (scope: string, scope_id: string, limit_cents: number, more: object = {}) =>
    acme.ok('POST', '/v1/budgets', { scope, scope_id, limit_cents, ...more });
  const { id } = await budget('smith', '*', 100, { duration });
  const spend = async (amount: number, smith_id = 'ann') => outcome(await acme.debit(amount, { smith_id }));
  for (const amount of [10, 10, 10]) await spend(amount);
  return { acme, id, budget, spend };
}

/** How often the transactions of `work` waited for PostgreSQL before their commit. */
async function roundTripsOf(work: () => Promise<unknown>) {
  const { spendDb } = stack.billing;
  const { transaction } = spendDb;
  let [trips, unanswered] = [0, 0];
  spendDb.transaction = (inside) =>
    transaction((tx) =>
      inside({
        ...tx,
        query(statement) {
          if (unanswered++ === 0) trips += 1;
          return tx.query(statement).finally(() => unanswered--);
        },
      }),
    );
  await work().finally(() => (spendDb.transaction = transaction));
  return trips;
}

test('a debit under a known default reads all that it needs with its lock', async () => {
  const { spend } = await knownTeam();
  expect(await roundTripsOf(() => spend(70))).toBe(1);
  expect(await spend(1)).toBe('budget_exceeded');
});

test('a default that has been replaced by another is counted afresh', async () => {
  const { acme, id, budget, spend } = await knownTeam();
  await acme.ok('DELETE', `/v1/budgets/${id}`);
  await budget('smith', '*', 50);
  expect([await spend(21), await spend(20)]).toEqual(['budget_exceeded', 201]);
});

test('a default whose month has become a day that begins with it counts that day', async () => {
  const { acme, id, spend } = await knownTeam();
  at('2027-07-01T10:00');
  await spend(60);
  await acme.ok('PATCH', `/v1/budgets/${id}`, { duration: 'daily' });
  expect([await spend(41), await spend(40)]).toEqual(['budget_exceeded', 201]);
});

test("the wallet's day counts, where the process's clock is still in the day before", async () => {
  const { acme, spend } = await knownTeam('daily');
  at('2027-06-11T00:00:05');
  await acme.debit(1);
  at('2027-06-10T23:59:58');
  expect([await spend(101), await spend(100)]).toEqual(['budget_exceeded', 201]);
});

test('every budget holds once there are too many to read them all', async () => {
  const { acme, budget, spend } = await knownTeam();
  const smiths = times(12, (n) => `smith-${n}`);
  for (const id of smiths) {
    await acme.ok('POST', '/v1/smiths', { id });
    await budget('smith', id, 5);
  }
  for (const id of smiths.toSorted().toReversed())
    expect([await spend(6, id), await spend(5, id)]).toEqual(['budget_exceeded', 201]);
  expect([await spend(71), await spend(70)]).toEqual(['budget_exceeded', 201]);
});

test("the budgets of a smith's project hold, though the debit does not name it", async () => {
  const { acme, budget, spend } = await knownTeam();
  await acme.ok('POST', '/v1/projects', { id: 'lab', name: 'Lab' });
  await acme.ok('POST', '/v1/smiths', { id: 'cy', project_id: 'lab' });
  await budget('project', '*', 40);
  expect([await spend(41, 'cy'), await spend(40, 'cy')]).toEqual(['budget_exceeded', 201]);
});

test('a debit that waits for the lock sees what its holder did to the budget', async () => {
  const { acme, id, spend } = await knownTeam();
  let waiting;
  await stack.billing.db.transaction(async (tx) => {
    await tx.query(sql`select from wallets where organization_id = ${acme.id} for update`);
    waiting = spend(20);
    await eventually(() =>
      stack.billing.db.one(sql`
        select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`),
    );
    await tx.query(sql`update limits set amount = 40 where organization_id = ${acme.id} and id = ${id}`);
  });
  expect(await waiting).toBe('budget_exceeded');
});
