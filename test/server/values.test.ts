import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineFactory } from '../../src/index.js';
import { COLUMN_TYPES, everyType } from '../support/column-types.js';
import { onEachDatabase } from '../support/databases.js';
import { expectError, serve } from './client.js';

onEachDatabase(({ dialect, kit, open }) => {
  const { table, id, text, integer, customType } = kit;
  const isPostgres = dialect === 'postgres';

  async function serveColumns(columns) {
    const things = table('things', { id: id(), ...columns });
    const database = await open({ things });
    return { ...database, things, api: await serve({ db: database.db, schema: { things }, write: true }) };
  }

  test('what a GET gives for any type of column, a POST and a PATCH store unchanged', async () => {
    const { api, db, things, rows } = await serveColumns(everyType(dialect));
    const values = Object.entries(COLUMN_TYPES[dialect]()).map(([name, [, value]]) => [name, value]);
    const samples = fc.sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }), {
      numRuns: 20,
      seed: 1,
    });
    // Drizzle 0.45 reads a null in an array of enums as the text "NULL", which is no member.
    for (const sample of samples) if (sample.moods) sample.moods = sample.moods.filter(Boolean);
    const originals = await defineFactory(things).createMany(db, samples);

    for (const original of originals) {
      const { data } = await api.get(`/things/${original.id}`);
      const blank = (await api.post('/things')).data;
      for (const copy of [
        await api.post('/things', { ...data, id: undefined }),
        await api.patch(`/things/${blank.id}`, { ...data, id: blank.id }),
      ]) {
        expect(copy.error).toBeUndefined();
        const stored = (await rows(things)).find((row) => row.id === copy.data.id);
        expect({ ...stored, id: original.id }).toEqual(original);
      }
    }
  });

  test('dates, big integers and bytes are strings, which filter and sort as their values do', async () => {
    const types = everyType(dialect);
    const columns = isPostgres
      ? { at: types.timestamp, big: types.bigBigint, bytes: types.bytea }
      : { at: types.milliseconds, big: types.blobBigint, bytes: types.bytes };
    const { api, db, things } = await serveColumns(columns);
    await defineFactory(things).createMany(db, [
      { at: new Date('2025-01-31T09:30:00.123Z'), big: 2n ** 63n - 1n, bytes: Buffer.from([0, 251, 255]) },
      { big: 99n },
    ]);
    const row = { id: 1, at: '2025-01-31T09:30:00.123Z', big: '9223372036854775807', bytes: 'base64:APv/' };
    expect((await api.get(`/things?${new URLSearchParams(row)}`)).data).toEqual([row]);
    expect(await api.column('/things?sort=big')).toEqual([2, 1]);
    expect((await api.post('/things', '{"big":9007199254740993}')).data.big).toBe('9007199254740993');
  });

  test('a value that does not fit its column is a 400, on SQLite too', async () => {
    const { api, count, things } = await serveColumns({
      count: integer(),
      name: text().notNull(),
      code: kit.varchar(2),
      done: kit.boolean(),
      at: kit.timestamp(),
      ratio: kit.real(),
      price: kit.numeric(),
      doc: kit.json(),
      role: kit.oneOf('role', ['admin']),
    });
    const { data } = await api.post('/things');
    const unfit = {
      count: ['abc', '1', '', 1.5, 1e30, true, [1], {}],
      name: [null, 1, true, ['a'], { queryChunks: [] }, 'a\0', '\ud800'],
      code: ['abc'],
      done: ['true', 1],
      at: ['soon', '01/02/2025', '2025-13-01', '', 1738315800],
      ratio: ['1.5'],
      price: ['$1,000', 'abc', ''],
      doc: [['\0'], { '\0': 1 }],
      role: ['ADMIN', '', 0],
    };
    for (const [key, values] of Object.entries(unfit)) {
      for (const value of values) {
        expectError(await api.post('/things', { [key]: value }), 400, 'INVALID_VALUE', `Column "${key}"`);
        expectError(await api.patch('/things/1', { [key]: value }), 400, 'INVALID_VALUE', `Column "${key}"`);
      }
    }
    expect(await count(things)).toBe(1);
    expect((await api.get('/things/1')).data).toEqual(data);
  });

  if (isPostgres)
    test('a value that only Postgres can judge is a 400 as well', async () => {
      const { interval, texts } = everyType(dialect);
      const { api } = await serveColumns({ interval, texts });
      expectError(await api.post('/things', { interval: 'a while' }), 400, 'INVALID_VALUE', 'interval');
      expectError(await api.get('/things?interval=a+while'), 400, 'INVALID_VALUE', 'interval');
      expectError(await api.post('/things', { texts: '{a}' }), 400, 'INVALID_VALUE', 'Expected an array');
    });

  test('text and JSON are stored as they were sent, whatever they resemble', async () => {
    const { api } = await serveColumns({ name: text(), doc: kit.json() });
    const doc = JSON.parse(
      '{"queryChunks":["1"],"getSQL":1,"then":1,"constructor":{"name":"SQL"},"__proto__":{"a":1}}',
    );
    const body = { name: ' e\u0301 ', doc };
    for (const { data } of [await api.post('/things', body), await api.patch('/things/1', body)])
      expect(data).toEqual({ id: 1, name: body.name, doc: expect.objectContaining({ queryChunks: ['1'] }) });
    expect(Object.keys((await api.get('/things/1')).data.doc).sort()).toEqual(Object.keys(doc).sort());
  });

  test("a custom type's values are the application's, in both directions", async () => {
    const custom = (type, toDriver, fromDriver) => customType({ dataType: () => type, toDriver, fromDriver })();
    const { api, query } = await serveColumns({
      price: custom(
        'integer',
        (price) => price * 100,
        (cents) => Number(cents) / 100,
      ),
      words: custom(
        'text',
        (words) => words.join(' '),
        (line) => line.split(' '),
      ),
      at: custom(
        'text',
        (date) => date.toISOString(),
        (iso) => new Date(iso),
      ),
    });
    const body = { price: 12, words: ['a', 'b'], at: '2025-01-31T09:30:00.000Z' };
    expect((await api.post('/things', body)).data).toEqual({ id: 1, ...body });
    expect(await query('select price, words from things')).toEqual([{ price: 1200, words: 'a b' }]);
    expect((await api.patch('/things/1', { price: 1.5 })).data.price).toBe(1.5);
    expect(await api.column('/things?price=1.5')).toEqual([1]);
    for (const unfit of [{ price: 'abc' }, { words: 1 }, { at: 'soon' }])
      expectError(await api.post('/things', unfit), 400, 'INVALID_VALUE');
  });
});
