// A server that stops answering, without closing the connection, is given up on.
import { Link } from '../../chaos/link.js';
import { Random } from '../../chaos/random.js';
import { type Database, openDatabase } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';
import { createDatabase } from '../support/services.js';
import { eventually } from '../support/wait.js';

const TIMEOUT_MS = 1500;
const GIVEN_UP = {
  name: 'DatabaseUnavailable',
  message: expect.stringContaining('No answer within 1500 ms'),
};

let link: Link;
let db: Database;
const untilConnected = () => eventually(() => db.query(sql`select 1`));
const cut = () => link.cut(new Random('cut'));

beforeAll(async () => {
  const url = new URL(await createDatabase('template0'));
  const port = Number(url.port);
  link = await Link.open(() => port);
  url.port = String(link.port);
  db = openDatabase(url.href, { connections: 1, timeoutMs: TIMEOUT_MS });
});
beforeEach(() => {
  link.mend();
  return untilConnected();
});
afterAll(async () => {
  await db.close();
  link.close();
});

test('a statement fails', async () => {
  cut();
  await expect(db.query(sql`select 2`)).rejects.toMatchObject(GIVEN_UP);
});

test('a commit fails', async () => {
  const committing = db.transaction(async (tx) => {
    await tx.query(sql`select 2`);
    cut();
  });
  await expect(committing).rejects.toMatchObject(GIVEN_UP);
});

test('a rollback frees its connection, and leaves the error that caused it', async () => {
  const failing = db.transaction(async (tx) => {
    await tx.query(sql`select 2`);
    cut();
    throw new Error('The work failed');
  });
  await expect(failing).rejects.toThrow('The work failed');
});

test('a transaction may outlast the timeout while each statement is answered in time', async () => {
  const result = await db.transaction(async (tx) => {
    for (let step = 0; step < 20; step++) await tx.query(sql`select pg_sleep(${TIMEOUT_MS / 15_000})`);
    return 'committed';
  });
  expect(result).toBe('committed');
});
