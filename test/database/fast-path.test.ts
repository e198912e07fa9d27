import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { defineFactory, existing } from 'furrow';
import { describe, expect, test } from 'vitest';
import { COLUMN_TYPES, everyType } from '../support/column-types.js';
import { connect, failure, onEachDatabase, onServer, ordinaryRole, serverUrl } from '../support/databases.js';
import { blog } from '../support/kit.js';

const inserts = (statements) => statements.filter((statement) => /^insert/.test(statement));

onEachDatabase(({ kit, open, dialect }) => {
  test('the fast path stores exactly what db.insert() would, for every column type', async () => {
    const [fast, plain] = ['fast', 'plain'].map((name) =>
      kit.table(name, { position: kit.integer(), ...everyType(dialect) }),
    );
    const { db, query, exec, statements } = await open({ fast, plain });
    const columns = Object.entries(COLUMN_TYPES[dialect]());
    const row = fc.record(
      Object.fromEntries(
        columns.map(([name, [, values]]) => [
          name,
          /serial/.test(name) ? values : fc.oneof({ weight: 6, arbitrary: values }, fc.constantFrom(null, undefined)),
        ]),
      ),
    );
    // As text, so that no mapping on the way back can hide a difference.
    const stored = (name) =>
      query(
        `select ${columns.map(([key]) => (dialect === 'postgres' ? `"${key}"::text` : `quote("${key}") as "${key}"`))} from ${name} order by position`,
      );

    const property = fc.asyncProperty(fc.array(row, { minLength: 100, maxLength: 100 }), async (generated) => {
      const rows = generated.map((values, position) => ({ ...values, position }));
      await exec('delete from fast', 'delete from plain');
      statements.length = 0;
      await defineFactory(fast, ({ index }) => rows[index]).load(db, rows.length);
      expect(inserts(statements)).toEqual([]);
      await db.insert(plain).values(rows);
      expect(inserts(statements)).toHaveLength(1);
      expect(await stored('fast')).toEqual(await stored('plain'));
    });
    await fc.assert(property, { seed: 1, numRuns: 8, endOnFailure: true });
  });

  const schema = blog(kit);
  const { users, posts, comments } = schema;

  test('sql values are stored too', async () => {
    const { db, rows } = await open(schema);
    await defineFactory(users, { name: ({ index }) => (index % 2 ? sql`upper(${'a'})` : 'b') }).load(db, 200);
    expect((await rows(users)).slice(-2).map((user) => user.name)).toEqual(['b', 'A']);
  });

  test('a trigger that skips rows is counted, and their children are not made', async () => {
    const { db, exec, query } = await open(schema);
    if (dialect === 'sqlite')
      await exec('create trigger skip before insert on posts when new.views = 1 begin select raise(ignore); end');
    else
      await exec(
        'create function skip() returns trigger language plpgsql as $$ begin return case when new.views = 1 then null else new end; end $$',
        'create trigger skip before insert on posts for each row execute function skip()',
      );
    const factory = defineFactory(posts, { views: ({ index }) => index % 2 });
    expect(await factory.load(db, 200)).toEqual({ users: 1, posts: 100 });
    expect(await factory.has((post) => defineFactory(comments, { body: post.title })).load(db, 200)).toMatchObject({
      posts: 100,
      comments: 100,
    });
    expect(
      await query('select c.id from comments c join posts p on p.id = c."postId" where p.title <> c.body'),
    ).toEqual([]);
    expect((await failure(factory.createMany(db, 2))).message).toContain('skipped 1');
  });
});

onEachDatabase(({ kit, open, driver }) => {
  const schema = blog(kit);
  const { users, posts, comments } = schema;
  const LARGE = 10_000;

  describe('COPY gives way', () => {
    test('to a trigger that changes the key', async () => {
      const { db, exec, query } = await open(schema);
      await exec(
        'create function shift() returns trigger language plpgsql as $$ begin new.id = new.id + 1000; return new; end $$',
        'create trigger shift before insert on users for each row execute function shift()',
      );
      await defineFactory(posts, { authorId: defineFactory(users) }).load(db, 200);
      expect(await query('select min("authorId") from posts')).toEqual([{ min: 1001 }]);
    });

    test('to a rule', async () => {
      const { db, exec, count } = await open(schema);
      await exec('create rule also as on insert to users do also insert into tags (name) values (new.email)');
      await defineFactory(users).load(db, 200);
      expect(await count(schema.tags)).toBe(200);
    });

    test('to row-level security, and to a role that may only select and insert', async () => {
      const role = await ordinaryRole();
      const owners = pg.pgTable('owners', { id: pg.integer().primaryKey().generatedAlwaysAsIdentity() });
      const pets = pg.pgTable(
        'pets',
        {
          ownerId: pg
            .integer()
            .notNull()
            .references(() => owners.id),
        },
        (t) => [pg.index('by_owner').on(t.ownerId)],
      );
      const { exec, url, count } = await open({ owners, pets });
      await exec(
        `grant select, insert on owners, pets to ${role.username}`,
        'alter table owners enable row level security',
        'create policy everyone on owners using (true)',
      );
      const { db } = await connect(driver, Object.assign(new URL(url), role).href);
      await defineFactory(pets, { ownerId: defineFactory(owners) }).load(db, LARGE);
      await defineFactory(owners).has(defineFactory(pets)).load(db, 200);
      expect(await count(pets)).toBe(LARGE + 200);
    });
  });

  describe('COPY and INSERT store the same where a type has a modifier', () => {
    const INTERVALS = [
      '5',
      '1:30',
      '1 2',
      '2 days 3',
      '1 2:03',
      '1-2',
      '5 ago',
      '1:30.5',
      '1:02:03.456',
      '14 months ago',
      'P1Y2M3DT4H',
    ];
    const FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'day to hour', 'minute to second', 'second(1)'];
    const TIME = '2026-01-01 23:59:59.9999995+02';
    const custom = (type) => pg.customType({ dataType: () => type })();

    async function compare(cases) {
      const { db, exec, query } = await open({});
      // As a value or as an error.
      const outcome = (work) =>
        work.then(
          () => query('select distinct value::text from things'),
          () => 'refused',
        );
      const outcomes = [];
      for (const [type, column, values] of cases) {
        const things = pg.pgTable('things', { value: column });
        await exec('drop table if exists things', `create table things (value ${type})`);
        for (const value of values) {
          const inserted = await outcome(db.insert(things).values({ value }));
          await exec('delete from things');
          const loaded = await outcome(defineFactory(things, { value: () => value }).load(db, 100));
          await exec('delete from things');
          expect(loaded, `${value} as ${type}`).toEqual(inserted);
          outcomes.push(inserted);
        }
      }
      return outcomes;
    }

    test('for an interval with fields, also in an array or a custom type, or unknown to the schema', async () => {
      const outcomes = await compare([
        ...FIELDS.map((fields) => [`interval ${fields}`, pg.interval({ fields }), INTERVALS]),
        ['interval year[]', pg.interval({ fields: 'year' }).array(), [['1 year', '5'], ['14 months']]],
        ['interval day', custom('interval day'), [5, '5']],
        ['interval day', pg.interval(), ['5']],
      ]);
      expect(outcomes[0]).toEqual([{ value: '00:00:00' }]);
    });

    test('for a length or a precision', async () => {
      const cases = {
        'varchar(2)': ['ab   ', 'abc'],
        'char(2)': ['a', 'ab   ', 'abc'],
        'varchar(2)[]': ['{"ab  "}', '{abc}'],
        'numeric(3,1)': ['1.25', '99.95', '1e-9'],
        'numeric(2,-1)': ['15'],
        'bit(2)': ['1', '10', '101'],
        'varbit(2)': ['1', '101'],
        ...Object.fromEntries(['timestamp(0)', 'timestamptz(5)', 'time(0)', 'timetz(2)'].map((type) => [type, [TIME]])),
      };
      const outcomes = await compare(Object.entries(cases).map(([type, values]) => [type, custom(type), values]));
      expect(outcomes.slice(0, 2)).toEqual([[{ value: 'ab' }], 'refused']);
    });
  });

  describe('a large load into an empty table', () => {
    const STRUCTURE = `
      select pg_get_indexdef(indexrelid) as definition, obj_description(indexrelid) as comment from pg_index where indrelid = 'comments'::regclass
      union all select conname || ' ' || pg_get_constraintdef(oid) || convalidated, obj_description(oid) from pg_constraint where conrelid = 'comments'::regclass order by 1`;
    const commentFactory = defineFactory(comments, { body: 'x', postId: existing(), authorId: existing() });
    const drops = (statements) => statements.filter((statement) => /^drop index/.test(statement));

    async function prepared() {
      const database = await open(schema, { owner: await ordinaryRole() });
      await database.exec(
        `create index "odd ""name""" on comments ("postId" desc) include (body) with (fillfactor = 70) where id > 0`,
        `comment on index "odd ""name""" is 'it''s; here'`,
        `alter table comments add constraint again foreign key ("postId") references posts on delete cascade`,
        `comment on constraint again on comments is 'kept'`,
        `alter table comments add constraint unchecked foreign key ("authorId") references users not valid`,
      );
      await defineFactory(posts).createMany(database.db, 3);
      return { ...database, before: await database.query(STRUCTURE) };
    }

    test('rebuilds its indexes and foreign keys exactly as they were', async () => {
      const { db, query, statements, before } = await prepared();
      await commentFactory.load(db, LARGE);
      expect(drops(statements)).toHaveLength(1);
      expect(await query(STRUCTURE)).toEqual(before);
      await commentFactory.load(db, LARGE);
      expect(drops(statements)).toHaveLength(1);
    });

    test('leaves all keys firing in their old order, also those of other tables', async () => {
      const { db, exec, query, statements, count } = await prepared();
      await exec(
        'create table pins (post integer references posts, author integer references users)',
        'alter table comments add parent integer references comments',
      );
      const ORDER = `select tgrelid::regclass::text, conname, tgfoid::text from pg_trigger
        join pg_constraint key on key.oid = tgconstraint order by 1, tgname`;
      const KEYS =
        "select conname from pg_constraint where contype = 'f' and convalidated and conrelid = 'comments'::regclass order by oid";
      const before = [await query(ORDER), await query(KEYS)];
      await commentFactory.load(db, LARGE);
      expect(drops(statements)[0]).toContain('drop constraint again');
      expect([await count(comments), await query(ORDER), await query(KEYS)]).toEqual([LARGE, ...before]);
    });

    test("keeps a key to another role's table, whose triggers it could not put in order", async () => {
      const { db, name, statements, count } = await prepared();
      const url = Object.assign(new URL(serverUrl), { pathname: name }).href;
      await onServer('alter table posts owner to current_user; grant all on posts to public', url);
      await commentFactory.load(db, LARGE);
      expect(drops(statements)[0]).not.toContain('again');
      expect(await count(comments)).toBe(LARGE);
    });

    test('keeps an index that reaches a function by its plain name', async () => {
      const { db, exec, query, statements, count } = await prepared();
      await exec(
        "create function tidy(text) returns text immutable language sql as 'select lower($1)'",
        "create function slug(text) returns text immutable language plpgsql as 'begin return tidy($1); end'",
        'create operator ### (rightarg = text, function = slug)',
        "create domain slugged as text check (slug(value) <> '')",
        'create index by_function on comments (slug(body))',
        "create index by_predicate on comments (id) where slug(body) = 'x'",
        'create index by_operator on comments ((### body))',
        'create index by_domain on comments ((body::slugged))',
        'create index built_in on comments (lower(body))',
      );
      const before = await query(STRUCTURE);
      await commentFactory.load(db, LARGE);
      expect(drops(statements)[0]).toContain('built_in');
      expect([await count(comments), await query(STRUCTURE)]).toEqual([LARGE, before]);
    });

    test('still refuses an orphan, and leaves all as it was', async () => {
      const { db, query, count, before } = await prepared();
      await failure(
        commentFactory.load(db, LARGE, { postId: ({ index }) => (index === 5000 ? 99 : 1) }),
        'CONSTRAINT_VIOLATION',
      );
      expect([await count(comments), await query(STRUCTURE)]).toEqual([0, before]);
    });

    test('keeps them when told to, or when another connection is reading', async () => {
      const { db, exec, statements, count } = await prepared();
      await commentFactory.load(db, LARGE, {}, { rebuildIndexes: false });
      expect(drops(statements)).toEqual([]);
      await exec('delete from comments');
      await db.transaction(async (reader) => {
        await reader.select().from(posts);
        await commentFactory.load(db, LARGE);
      });
      expect(await count(comments)).toBe(LARGE);
    });

    test('has them back before a hook runs', async () => {
      const { db, before } = await prepared();
      let seen;
      const hooked = defineFactory(users).afterCreate(
        async (_, context) => (seen ??= (await context.db.execute(sql.raw(STRUCTURE))).rows),
      );
      await commentFactory.load(db, LARGE, { authorId: ({ index }) => (index === LARGE - 1 ? hooked : 1) });
      expect(seen).toEqual(before);
    });
  });
}, 'postgres');

onEachDatabase(({ kit, open }) => {
  const schema = blog(kit);
  const { posts, comments } = schema;

  test('a large load puts back its indexes and pragmas, whether it succeeds or fails', async () => {
    const { db, client, exec, query, statements, count } = await open(schema);
    await exec('create index "odd ""name""" on comments ("postId" desc) where id > 0');
    await defineFactory(posts).create(db);
    const state = async () => [
      await query('select sql from sqlite_master order by 1'),
      ...['mmap_size', 'cache_size', 'busy_timeout', 'foreign_keys', 'defer_foreign_keys'].map((name) =>
        client.pragma(name),
      ),
    ];
    const before = await state();
    const factory = defineFactory(comments, {
      postId: 1,
      authorId: 1,
      body: ({ index }) => (index % 777 ? `${index}` : sql`'inline'`),
    });

    await failure(
      factory.load(db, 10_001, { postId: ({ index }) => (index === 5000 ? 99 : 1) }),
      'CONSTRAINT_VIOLATION',
    );
    expect([await count(comments), await state()]).toEqual([0, before]);
    await factory.load(db, 10_001);
    expect(statements.filter((statement) => statement.startsWith('drop index'))).toHaveLength(2);
    expect([await count(comments), await state()]).toEqual([10_001, before]);
    expect(await query("select id from comments where body not in ('inline', cast(id - 1 as text))")).toEqual([]);
  });
}, 'sqlite');
