// What is written as arrays, and read without pg's own parser, comes back as it was.
import fc from 'fast-check';
import { Columns, updater } from '../../platform/database/columns.js';
import { type Database, openDatabase } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';
import { createDatabase } from '../support/services.js';

let db: Database;
beforeAll(async () => {
  db = openDatabase(await createDatabase('template0'), { connections: 1, timeoutMs: 60_000 });
});
afterAll(() => db.close());

const AWKWARD = ['', ' ', 'NULL', 'null', '"', '\\', '\\"', '{', '}', ',', "'", '$&', '\n', '\t', 'é', '💧'];
const words = fc.string({ unit: fc.constantFrom(...AWKWARD), maxLength: 4 });
const object = fc.record({ note: words, list: fc.array(words, { maxLength: 2 }) }, { noNullPrototype: true });

test('rows of every type come back unchanged', async () => {
  const columns = new Columns({
    someText: 'text',
    amount: 'numeric',
    count: 'bigint',
    isSo: 'boolean',
    at: 'timestamptz',
    plain: 'json',
    parsed: 'jsonb',
  });
  const row = fc.record(
    {
      someText: fc.option(words),
      amount: fc.option(fc.bigInt(-(10n ** 30n), 10n ** 30n)),
      count: fc.option(fc.maxSafeInteger()),
      isSo: fc.option(fc.boolean()),
      at: fc.option(fc.date({ min: new Date(0), max: new Date('9999-12-31'), noInvalidDate: true })),
      plain: fc.option(object),
      parsed: fc.option(object),
    },
    { noNullPrototype: true },
  );
  const comesBack = fc.asyncProperty(fc.array(row, { maxLength: 8 }), async (rows) => {
    const withRepeats = [...rows, ...rows.toReversed()];
    expect(await db.query(columns.select(withRepeats))).toEqual(withRepeats);
  });
  await fc.assert(comesBack, { seed: 1, numRuns: 200 });
});

test('an update changes only the rows that its whole key names', async () => {
  await db.query(sql`create table shelves (room text, place bigint, label text, primary key (room, place))`);
  await db.query(
    sql`insert into shelves values ('a', 1, 'old'), ('a', 2, 'old'), ('b', 1, 'old'), ('b', 2, 'old')`,
  );
  const columns = new Columns({ room: 'text', place: 'bigint', label: 'text' });
  const relabel = updater(sql`shelves`, ['room', 'place'], columns);
  await db.query(
    relabel([
      { room: 'a', place: 1, label: 'new' },
      { room: 'b', place: 2, label: null },
    ]),
  );
  const shelves = await db.query(sql`select label from shelves order by room, place`);
  expect(shelves.map(({ label }) => label)).toEqual(['new', 'old', 'old', null]);
});

test('a statement whose columns a migration has renamed or retyped is read by the new ones', async () => {
  await db.query(sql`create table things as select 7 as first_name`);
  const read = () => db.one(sql`select * from things`);
  expect(await read()).toEqual({ firstName: 7 });
  await db.query(sql`alter table things rename first_name to "odd ""name"`);
  expect(await read()).toEqual({ 'odd "name': 7 });
  await db.query(sql`alter table things alter "odd ""name" type text`);
  expect(await read()).toEqual({ 'odd "name': '7' });
});

test('a value that cannot be read fails its query, and the connection goes on', async () => {
  await expect(db.query(sql`select 'NaN'::numeric as amount`)).rejects.toThrow('NaN is not a decimal number');
  expect(await db.one(sql`select 1 as answer`)).toEqual({ answer: 1 });
});
