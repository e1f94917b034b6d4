import { setImmediate as endOfTick } from 'node:timers/promises';
import { MeterLogs } from '../../billing/metering/meter-logs.js';
import { touchCommand } from '../../billing/ledger/commands/command.rules.js';
import { applied } from '../../billing/ledger/commands/outcome.rules.js';
import { Lanes } from '../../billing/wallet/lanes.js';
import { DatabaseUnavailable } from '../../platform/database/errors.js';
import { GroupCommit } from '../../platform/database/group-commit.js';

/** Sends jobs named by letters through a queue. `decide` returns those to try again, or throws. */
async function run(sizes: Record<string, number>, decide: (names: string) => string = () => '') {
  const batches: string[] = [];
  const failed: string[] = [];
  await new Promise<void>((whenIdle) => {
    const queue = new GroupCommit({
      writers: 1,
      batchSize: 4,
      async commit(jobs) {
        batches.push(jobs.map(({ name }) => name).join(''));
        const undecided = decide(batches.at(-1));
        return jobs.filter(({ name }) => undecided.includes(name));
      },
      afterOutage: (jobs) => jobs,
      whenIdle() {
        batches.push(`${queue.queued} left`);
        whenIdle();
      },
    });
    for (const [name, size] of Object.entries(sizes))
      queue.add({ name, size, fail: () => failed.push(name) });
  });
  return { batches, failed };
}

const FIVE = { a: 1, b: 1, c: 1, d: 1, e: 1 };

test('jobs that arrive together share a batch, up to its size, and none is split', async () => {
  expect((await run({ ...FIVE, f: 9, g: 1 })).batches).toEqual(['abcd', 'ef', 'g', '0 left']);
});

test('undecided jobs go ahead of later ones', async () => {
  const { batches } = await run(FIVE, (names) => (names === 'abcd' ? 'bd' : ''));
  expect(batches).toEqual(['abcd', 'bde', '0 left']);
});

test('a batch that fails is halved until the job at fault fails alone', async () => {
  const outcome = await run(FIVE, (names) => {
    if (names.includes('c')) throw new Error('Broken');
    return '';
  });
  expect(outcome).toEqual({ batches: ['abcd', 'ab', 'cd', 'c', 'd', 'e', '0 left'], failed: ['c'] });
});

/** After a first batch, one job arrives in each turn of the event loop. Returns each batch's size and the turn in which it left. */
async function stream(opening: number, arrivals: number): Promise<{ size: number; turn: number }[]> {
  const batches = [];
  let [turn, toCome, committed] = [1, arrivals, 0];
  const queue = new GroupCommit({
    writers: 1,
    batchSize: 100,
    async commit(jobs) {
      batches.push({ size: jobs.length, turn });
      committed += jobs.length;
      return [];
    },
    afterOutage: (jobs) => jobs,
  });
  const add = () => queue.add({ size: 1, fail() {} });
  for (let count = 0; count < opening; count++) add();
  for (; committed < opening + arrivals; turn++) {
    await endOfTick();
    if (batches.length > 0 && toCome-- > 0) add();
  }
  return batches;
}

test('a lone job leaves after the first whole turn that brings no other', async () => {
  expect(await stream(1, 0)).toEqual([{ size: 1, turn: 2 }]);
});

test('jobs that keep arriving share a batch, which they hold back for four turns at most', async () => {
  expect((await stream(1, 12)).map(({ size }) => size)).toEqual([1, 4, 4, 4]);
});

test('a full batch does not wait for more', async () => {
  expect(await stream(200, 0)).toEqual([
    { size: 100, turn: 1 },
    { size: 100, turn: 1 },
  ]);
});

test('after an outage, a command is tried again, because it has a key', async () => {
  let attempts = 0;
  const lanes = new Lanes(async () => {
    if (++attempts === 1) throw new DatabaseUnavailable('Gone');
    return [applied(attempts)];
  });
  expect(await lanes.submit(touchCommand('acme'))).toEqual(applied(2));
});

test('after an outage, meter events are not tried again, because they may have no key, and those behind fail too', async () => {
  const transactions: ((error: Error) => void)[] = [];
  const db = { transaction: () => new Promise((_resolve, reject) => transactions.push(reject)) };
  const logs = new MeterLogs(db, { now: () => new Date() });
  const reading = { smithId: 'ada', meter: 'tiles', quantity: 1n, idempotencyKey: null };
  const outcomes = Promise.allSettled(
    [1000, 1000, 1].map((count) => logs.append('acme', Array(count).fill(reading))),
  );
  while (transactions.length < 2) await endOfTick();
  for (const reject of transactions) reject(new DatabaseUnavailable('Gone'));
  expect((await outcomes).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
  expect(transactions).toHaveLength(2);
});

test('a wallet that is locked elsewhere waits in a lane of its own, in order, and delays no other', async () => {
  let unlock: () => void;
  const unlocked = new Promise<void>((resolve) => (unlock = resolve));
  let written = 0;
  const lanes = new Lanes(async (commands, lockWaitMs) => {
    if (lockWaitMs) await unlocked;
    return commands.map(({ organizationId }) =>
      organizationId === 'locked' && !lockWaitMs ? { kind: 'deferred' } : applied(++written),
    );
  });
  const submit = (id: string) => lanes.submit(touchCommand(id));
  const first = submit('locked');
  expect(await submit('free')).toEqual(applied(1));
  const second = submit('locked');
  expect(await submit('free')).toEqual(applied(2));
  unlock();
  expect(await Promise.all([first, second])).toEqual([applied(3), applied(4)]);
});
