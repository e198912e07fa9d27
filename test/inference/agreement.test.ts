import { sql } from 'drizzle-orm';
import { defineFactory, fill, reseed } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';

onEachDatabase(({ kit, open }) => {
  const { table, text, timestamp, integer, boolean } = kit;
  const rich = (name, columns, layer?) => defineFactory(table(name, columns), layer).rich().buildMany(200);
  /** The combinations that occur: a text as itself, and anything else by its name if it is set. */
  const shapes = (rows, ...names) => {
    const shapeOf = (row) => names.flatMap((name) => (name === 'status' ? row[name] : row[name] ? name : []));
    return [...new Set(rows.map((row) => shapeOf(row).join(' ')))].sort();
  };

  describe('the events of a row', () => {
    const job = (status) => ({
      completedAt: timestamp(),
      startedAt: timestamp(),
      cancelledAt: timestamp(),
      error: text(),
      status,
    });
    const jobShapes = (rows) => shapes(rows, 'status', 'startedAt', 'completedAt', 'cancelledAt', 'error');
    const STATUSES = ['pending', 'running', 'completed', 'failed', 'cancelled'];
    const AGREEING = [
      'cancelled startedAt cancelledAt',
      'completed startedAt completedAt',
      'failed startedAt error',
      'pending',
      'running startedAt',
    ];

    test('follow an enum, and a status that furrow makes up', async () => {
      const schema = {
        jobs: table('jobs', job(kit.oneOf('job_status', STATUSES).notNull())),
        runs: table('runs', job(text().notNull())),
      };
      const { db, rows } = await open(schema);
      await fill(db, schema, { count: 200 });
      expect(jobShapes(await rows(schema.jobs))).toEqual(AGREEING);
      expect(jobShapes(await rows(schema.runs))).toEqual(AGREEING);
    });

    test('follow a status that a CHECK lists', async () => {
      const jobs = table('jobs', job(text().notNull()), () => [
        kit.check('known', sql`status in ('pending', 'completed')`),
      ]);
      const { db } = await open({ jobs });
      expect(jobShapes(await defineFactory(jobs).rich().createMany(db, 100))).toEqual([AGREEING[1], 'pending']);
    });

    test.each([
      ['a constant', 'completed', AGREEING[1]],
      ['SQL', sql`'pending'`, 'pending'],
    ])('follow a status whose default is %s', async (_, fallback, shape) => {
      const jobs = table('jobs', job(text().notNull().default(fallback)));
      const { db } = await open({ jobs });
      expect(jobShapes(await defineFactory(jobs).rich().createMany(db, 30))).toEqual([shape]);
    });

    test("follow the user's status, in any casing", () => {
      const status = ({ seq }) => (seq % 2 ? 'FAILED' : 'Completed');
      expect(jobShapes(rich('jobs', job(text()), { status }))).toEqual([
        'Completed startedAt completedAt',
        'FAILED startedAt error',
      ]);
    });

    test('decide an inferred status where the user gives them', () => {
      const columns = () => job(kit.oneOf('job_status', STATUSES).notNull());
      expect(jobShapes(rich('jobs', columns(), { completedAt: new Date(0) }))).toEqual([AGREEING[1]]);
      expect(shapes(rich('jobs', columns(), { startedAt: null }), 'status')).toEqual(['pending']);
    });

    test('can be read by the function that gives the status', () => {
      const status = ({ row }) => (row.completedAt ? 'completed' : 'pending');
      const rows = rich('jobs', { status: text(), completedAt: timestamp() }, { status });
      expect(shapes(rows, 'status', 'completedAt')).toEqual(['completed completedAt', 'pending']);
    });

    test('include who did it, even where the status reads that key', async () => {
      const users = table('users', { id: kit.id() });
      const approver = () => integer().references(() => users.id);
      const claims = table('claims', { approvedById: approver(), approvedAt: timestamp(), status: text().notNull() });
      const { db } = await open({ users, claims });
      const user = await defineFactory(users).create(db);
      const factory = defineFactory(claims).rich().recycle(users, [user]);
      const status = ({ row }) => (row.approvedById ? 'approved' : 'pending');
      for (const rows of [await factory.createMany(db, 50), await factory.createMany(db, 50, { status })]) {
        expect(shapes(rows, 'status', 'approvedById')).toEqual(['approved approvedById', 'pending']);
      }
    });

    test('count the steps that a later status implies', () => {
      const status = kit.oneOf('order_status', ['pending', 'paid', 'shipped']).notNull();
      const rows = rich('orders', { status, paidAt: timestamp(), shippedAt: timestamp() });
      expect(shapes(rows, 'status', 'paidAt', 'shippedAt')).toEqual([
        'paid paidAt',
        'pending',
        'shipped paidAt shippedAt',
      ]);
    });

    test('ignore a status that is about something else', () => {
      const status = kit.oneOf('stock_status', ['low', 'full']).notNull();
      expect(shapes(rich('products', { status, publishedAt: timestamp() }), 'publishedAt')).toEqual([
        '',
        'publishedAt',
      ]);
    });

    test('agree with their flag', () => {
      const columns = () => ({ pinnedAt: timestamp(), isPinned: boolean().notNull() });
      expect(shapes(rich('notes', columns()), 'isPinned', 'pinnedAt')).toEqual(['', 'isPinned pinnedAt']);
      expect(shapes(rich('notes', columns(), { isPinned: true }), 'pinnedAt')).toEqual(['pinnedAt']);
      expect(shapes(rich('notes', columns(), { pinnedAt: new Date(0) }), 'isPinned')).toEqual(['isPinned']);
    });

    test('skip no step, and have one outcome, without a status', () => {
      const rows = rich('jobs', { completedAt: timestamp(), startedAt: timestamp(), cancelledAt: timestamp() });
      const completed = rows.filter((row) => row.completedAt);
      expect(shapes(completed, 'startedAt', 'cancelledAt')).toEqual(['startedAt']);
    });

    test.each([
      ['started_at', {}],
      ['opened_at', {}],
      ['started_at', { started_at: new Date('2020-01-01') }],
      ['started_at', { acknowledged_at: new Date('2020-01-01') }],
      ['started_at', { resolved_at: new Date('2020-01-01') }],
      ['started_at', { created_at: new Date('2024-06-01') }],
    ])('come in order from %s, given %j', (start, layer) => {
      reseed({ now: '2024-06-01' });
      const names = ['resolved_at', 'acknowledged_at', start, 'created_at'];
      const rows = rich('incidents', Object.fromEntries(names.map((name) => [name, timestamp().notNull()])), layer);
      expect(
        rows.filter((row) => !(row[start] < row.acknowledged_at && row.acknowledged_at < row.resolved_at)),
      ).toEqual([]);
    });

    test('follow a planned start', () => {
      const columns = Object.fromEntries(
        ['startsAt', 'endsAt', 'completedAt'].map((name) => [name, timestamp().notNull()]),
      );
      expect(rich('sprints', columns).filter((row) => row.completedAt <= row.startsAt)).toEqual([]);
    });
  });

  describe('two numbers that bound each other', () => {
    const numbers = (...names) => Object.fromEntries(names.map((name) => [name, integer().notNull()]));

    test.each([
      ['min_guests', 'max_guests'],
      ['year_from', 'year_to'],
      ['price', 'originalPrice'],
      ['sale_price', 'price'],
      ['price_cents', 'compare_at_price_cents'],
      ['attempts', 'max_attempts'],
      ['completed_steps', 'total_steps'],
    ])('keep %s at most %s, whichever is given', (low, high) => {
      for (const layer of [{}, { [low]: 90_000 }, { [high]: 1 }]) {
        const rows = rich('things', numbers(low, high), layer);
        expect(rows.filter((row) => !(row[low] >= 0 && row[low] <= row[high]))).toEqual([]);
      }
    });

    test('put a start before its end in a plain factory, under a unique key', async () => {
      const spans = table('spans', numbers('startOffset', 'endOffset'), (self) => [kit.unique().on(self.startOffset)]);
      const { db } = await open({ spans });
      const rows = await defineFactory(spans).createMany(db, 1000);
      expect(rows.filter((row) => !(row.startOffset >= 0 && row.startOffset < row.endOffset))).toEqual([]);
    });

    test('follow a default that the row is left with', async () => {
      const rooms = table('rooms', { minGuests: integer().notNull().default(500), maxGuests: integer().notNull() });
      const { db } = await open({ rooms });
      const rows = await defineFactory(rooms).createMany(db, 20);
      expect(rows.filter((row) => row.minGuests !== 500 || row.maxGuests < 500)).toEqual([]);
    });
  });
});
