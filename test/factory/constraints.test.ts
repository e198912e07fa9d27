import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill, related, reseed } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, unique, uniqueIndex, foreignKey, check } = kit;
  const { users, posts, tags } = blog(kit);

  test('a key that a CHECK narrows to a few parents finds those that are stored', async () => {
    const roles = table('roles', { code: text().primaryKey() });
    const role = text()
      .notNull()
      .references(() => roles.code);
    const staff = table('staff', { role }, () => [check('known', sql`role in ('a', 'b')`)]);
    const { db, rows, count } = await open({ roles, staff });
    for (let i = 0; i < 5; i++) await defineFactory(staff).create(db);
    await defineFactory(staff).load(db, 5);
    expect(['a', 'b']).toEqual(expect.arrayContaining((await rows(roles)).map(({ code }) => code)));
    expect(await count(staff)).toBe(10);
  });

  test('a key that a CHECK narrows to one id finds that parent', async () => {
    const plans = table('plans', { id: id() });
    const trials = table('trials', { plan: ref(kit, () => plans) }, () => [check('free', sql`plan = 2`)]);
    const { db, count } = await open({ plans, trials });
    await defineFactory(plans).createMany(db, 3);
    const made = [await defineFactory(trials).create(db), ...(await defineFactory(trials).createMany(db, 2))];
    expect([made, await count(plans)]).toEqual([Array(3).fill({ plan: 2 }), 3]);
  });

  describe('a redraw', () => {
    const orgs = table('orgs', { id: id(), name: text().notNull().unique() });
    const sites = table('sites', { id: id(), name: text().notNull().unique(), orgId: ref(kit, () => orgs) });
    const letter = ({ faker }) => faker.helpers.arrayElement([...'abcdef']);
    const orgOf = (name) => defineFactory(orgs, { name });

    test.each([
      ['a column function', { name: letter, orgId: ({ row }) => orgOf(row.name) }],
      ['a layer function', (context) => [letter(context)].map((name) => ({ name, orgId: orgOf(name) }))[0]],
    ])('against stored rows drops the parent that %s made from the old value', async (_, layer) => {
      const { db, rows } = await open({ orgs, sites });
      const factory = defineFactory(sites, layer);
      for (let i = 0; i < 3; i++) await factory.create(db);
      await factory.load(db, 3);
      const names = (await rows(sites)).map(({ orgId, name }) => ({ id: orgId, name }));
      expect(await rows(orgs)).toEqual(names.sort((a, b) => a.id - b.id));
    });

    test.each([
      [
        'a column function',
        { n: ({ faker }) => faker.number.int(99), userId: ({ row }) => (row.n % 2 ? defineFactory(users) : null) },
      ],
      [
        'a layer function',
        ({ faker }, n = faker.number.int(99)) => ({ n, userId: n % 2 ? defineFactory(users) : null }),
      ],
    ])('of %s forgets the parent that hung on the old value', async (_, layer) => {
      const seats = table('seats', { n: integer().notNull().unique(), userId: optionalRef(kit, () => users) });
      const { db, count } = await open({ users, seats });
      const made = [
        ...(await defineFactory(seats, layer).createMany(db, 40)),
        ...(await defineFactory(seats, layer).createMany(db, 40)),
      ];
      expect(
        made.filter(
          (seat) => (seat.userId !== null) !== (seat.n % 2 === 1) || related(seat, users).length !== seat.n % 2,
        ),
      ).toEqual([]);
      expect(await count(users)).toBeGreaterThanOrEqual(made.filter((seat) => seat.userId !== null).length);
    });

    const softly = (v, gone, where) =>
      table('t', { v, gone, deletedAt: text('deleted_at') }, (t) => [uniqueIndex('u').on(t.v).where(sql.raw(where))]);

    test.each(['deleted_at is null', 'gone is null'])('that runs out under "where %s" is an error', async (where) => {
      const t = softly(text().notNull(), text(), where);
      const { db } = await open({ t });
      await failure(
        defineFactory(t, { v: ({ faker }) => faker.helpers.arrayElement(['a', 'b']) }).createMany(db, 3),
        'UNIQUE_EXHAUSTED',
      );
    });

    test('of an inferred value soft-deletes no row either', async () => {
      const t = softly(kit.oneOf('v', ['a', 'b']).notNull(), text(), 'deleted_at is null');
      const { db, query } = await open({ t });
      await failure(defineFactory(t).createMany(db, 3), 'UNIQUE_EXHAUSTED');
      await fill(db, { t });
      expect((await query('select v from t where deleted_at is not null')).length).toBeLessThan(10);
    });
  });

  test.each([
    ['a later row', [{}, { name: 't1' }]],
    ['a later chunk', [...Array(2100).fill({}), { name: 't1' }]],
  ])('a function gives way to the constant of %s', async (_, layers) => {
    const { db } = await open({ tags });
    const made = await defineFactory(tags, { name: ({ seq }) => `t${seq}` }).createMany(db, layers);
    expect([made[0].name, made.at(-1).name]).toEqual(['t2', 't1']);
  });

  test("a function gives way to the constant of a child's parent", async () => {
    const editors = defineFactory(users, { email: ({ seq }) => `u${seq}` });
    const reviews = table('reviews', { postId: ref(kit, () => posts), userId: ref(kit, () => users) });
    const { db, count } = await open({ users, posts, reviews });
    await defineFactory(posts, { authorId: editors })
      .has(defineFactory(reviews, { userId: editors.set({ email: 'u1' }) }))
      .create(db);
    expect(await count(users)).toBe(2);
  });

  describe('a unique index on a constant', () => {
    test('with a condition allows one such row', async () => {
      const jobs = table(
        'jobs',
        {
          phase: text({ enum: ['open', 'done'] })
            .notNull()
            .default('open'),
        },
        () => [
          uniqueIndex('one')
            .on(sql`(1)`)
            .where(sql`phase = 'open'`),
        ],
      );
      const { db, count } = await open({ jobs });
      await fill(db, { jobs });
      await defineFactory(jobs).createMany(db, 2);
      await defineFactory(jobs).create(db);
      await failure(defineFactory(jobs).create(db, { phase: 'open' }), 'CONSTRAINT_VIOLATION');
      expect(await count(jobs)).toBe(53);
    });

    test('without one allows one row', async () => {
      const settings = table('settings', { title: text() }, () => [uniqueIndex('one').on(sql`(1)`)]);
      const { db, count } = await open({ settings });
      expect((await fill(db, { settings })).seeders[0].reason).toContain('no more rows');
      await failure(defineFactory(settings).create(db), 'UNIQUE_EXHAUSTED');
      expect(await count(settings)).toBe(1);
    });
  });

  describe('a foreign key', () => {
    test('to its own column needs nothing', async () => {
      const people = table('people', { id: text().primaryKey() }, (t) => [
        foreignKey({ columns: [t.id], foreignColumns: [t.id] }),
      ]);
      const { db, count } = await open({ people });
      await fill(db, { people });
      await defineFactory(people).create(db);
      expect(await count(people)).toBe(51);
    });

    test.each(["shape in ('van', 'lorry')", "shape = 'van'", "shape like 'v%'"])(
      'is narrowed by the CHECK %s',
      async (condition) => {
        const vehicles = table('vehicles', { id: id(), shape: text().notNull() }, (t) => [unique().on(t.id, t.shape)]);
        const cargo = table('cargo', { vehicle: integer().notNull(), shape: text().notNull() }, (t) => [
          foreignKey({ columns: [t.vehicle, t.shape], foreignColumns: [vehicles.id, vehicles.shape] }),
          check('vans', sql.raw(condition)),
        ]);
        const { db, count } = await open({ vehicles, cargo });
        await fill(db, { vehicles, cargo });
        await defineFactory(cargo).createMany(db, 3);
        expect(await count(cargo)).toBe(53);
      },
    );

    test('that is optional stays null where a wider one, which shares its column, has no parent', async () => {
      const farms = table('farms', { id: id() });
      const pens = table('pens', { id: id(), farm: ref(kit, () => farms) }, (t) => [unique().on(t.id, t.farm)]);
      const goats = table('goats', { farm: ref(kit, () => farms).unique(), pen: optionalRef(kit, () => pens) }, (t) => [
        foreignKey({ columns: [t.pen, t.farm], foreignColumns: [pens.id, pens.farm] }),
      ]);
      const { db, rows } = await open({ farms, pens, goats });
      await fill(db, { farms, pens, goats });
      expect(new Set((await rows(goats)).map(({ pen }) => pen === null))).toEqual(new Set([true, false]));
    });
  });

  test.each(['front || back', 'length(front) + length(back)'])(
    'a required generated column, %s, gets its optional inputs',
    async (expression) => {
      const sides = (expression.includes('+') ? integer() : text()).notNull().generatedAlwaysAs(sql.raw(expression));
      const cards = table('cards', { front: text(), back: text(), sides });
      const { db, count } = await open({ cards });
      await fill(db, { cards });
      await defineFactory(cards).create(db);
      expect(await count(cards)).toBe(51);
    },
  );

  test('two withRollback calls at once, in opposite order, do not deadlock', async () => {
    const { db } = await open({ users, tags });
    const work = (a, b) =>
      withRollback(
        db,
        async (tx) => (await defineFactory(a).create(tx), await sleep(100), defineFactory(b).create(tx)),
      );
    expect(await Promise.all([work(users, tags), work(tags, users)])).toHaveLength(2);
  });
});

onEachDatabase(({ open }) => {
  const twoWays =
    (a, b) =>
    ({ faker }) =>
      (faker.datatype.boolean() ? a : b)(faker.number.int(29));

  test.each([
    ['char(4)', () => pg.char({ length: 4 }), twoWays(String, (n) => `${n} `)],
    [
      'numeric(6, 2)',
      () => pg.numeric({ precision: 6, scale: 2 }),
      twoWays(
        (n) => `${n}.005`,
        (n) => `${n}.01`,
      ),
    ],
    [
      'numeric(6)',
      () => pg.numeric({ precision: 6 }),
      twoWays(
        (n) => `${n}.5`,
        (n) => `${n + 1}`,
      ),
    ],
    [
      'real',
      () => pg.real(),
      twoWays(
        (n) => n + 0.1,
        (n) => n + 0.1 + 1e-10,
      ),
    ],
    [
      'timestamp(0)',
      () => pg.timestamp({ precision: 0 }),
      twoWays(
        (n) => new Date(n * 1000 + 600),
        (n) => new Date(n * 1000 + 1000),
      ),
    ],
    [
      'time(0)',
      () => pg.time({ precision: 0 }),
      twoWays(
        (n) => `10:${n + 10}:00.4`,
        (n) => `10:${n + 10}`,
      ),
    ],
    [
      'jsonb',
      () => pg.jsonb(),
      twoWays(
        (n) => ({ a: { x: n, y: 0 }, b: 1 }),
        (n) => ({ b: 1, a: { y: 0, x: n } }),
      ),
    ],
  ])('values of %s are compared as the column stores them', async (_, column, v) => {
    const t = pg.pgTable('t', { v: column().notNull().unique() });
    const { db, count } = await open({ t });
    await defineFactory(t, { v }).createMany(db, 15);
    reseed({ seed: 2 });
    await defineFactory(t, { v }).createMany(db, 15);
    await failure(defineFactory(t, { v }).create(db), 'UNIQUE_EXHAUSTED');
    expect(await count(t)).toBe(30);
  });
}, 'postgres');
