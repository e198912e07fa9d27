import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, fill, introspect, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { ID, ref } from '../support/kit.js';
import { TRIGGERS } from '../support/triggers.js';

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer } = kit;
  const { after, refusing } = TRIGGERS[dialect];
  const users = table('users', { id: id(), email: text() });
  const profiles = table('profiles', { id: id(), owner: ref(kit, () => users).unique(), name: text(), theme: text() });

  test.runIf(dialect === 'sqlite')("a new trigger's RAISE(FAIL) keeps no row", async () => {
    const { db, exec, rows } = await open({ users });
    const factory = defineFactory(users);
    for (const layer of [{ email: null }, undefined]) {
      await exec('drop trigger if exists guard');
      await factory.createMany(db, 2);
      await factory.create(db);
      await exec('delete from users');
      await exec(
        "create trigger guard after insert on users when new.email is null begin select raise(fail, 'no'); end",
      );
      const made = await factory.create(db, layer).then(Array.of, () => []);
      expect([await rows(users), made.length]).toEqual([made, layer ? 0 : 1]);
    }
  });

  test.runIf(dialect === 'sqlite')('a trigger that rolls everything back is quoted in the error', async () => {
    const { db, exec, count } = await open({ users });
    await exec("create trigger guard after insert on users begin select raise(rollback, 'not allowed here'); end");
    for (const work of [() => defineFactory(users).create(db), () => fill(db, { users })])
      expect((await failure(work, 'CONSTRAINT_VIOLATION')).message).toMatch(/"users".*not allowed here/);
    expect(await count(users)).toBe(0);
  });

  describe.runIf(dialect === 'postgres')('a deferred trigger', () => {
    const refusingLate = (condition) => [
      `create function guard() returns trigger language plpgsql as $$ begin if ${condition} then raise 'not allowed here'; end if; return null; end $$`,
      'create constraint trigger guard after insert on users initially deferred for each row execute function guard()',
    ];

    test.each([
      ['create', 1, (db) => defineFactory(users).create(db)],
      ['load', 150, (db) => defineFactory(users).load(db, 150)],
      ['a made parent', 1, (db) => defineFactory(profiles).create(db)],
      ['fill', 50, (db) => fill(db, { users })],
    ])('gets other rows from %s', async (_, size, work) => {
      const { db, exec, rows } = await open({ users, profiles });
      await exec(...refusingLate("coalesce(new.email, 'a') < 'c'"));
      await work(db);
      expect(await rows(users)).toHaveLength(size);
    });

    test("that refuses the user's own value fails the call", async () => {
      const { db, exec, count } = await open({ users });
      await exec(...refusingLate('new.email is null'));
      const { message } = await failure(defineFactory(users).create(db, { email: null }));
      expect([message, await count(users)]).toEqual([expect.stringContaining('not allowed here'), 0]);
    });

    test('that later rows satisfy leaves the rows as they were asked for', async () => {
      const { db, exec } = await open({ users, profiles });
      await exec(...refusingLate('not exists (select from profiles where owner = new.id)'));
      expect(await defineFactory(users).has(defineFactory(profiles), 1).create(db)).toEqual({ id: 1, email: null });
    });

    test('that a later table satisfies does not stop fill', async () => {
      const { db, exec, count } = await open({ users, profiles });
      await exec(...refusingLate('not exists (select from profiles)'));
      await fill(db, { users, profiles });
      expect([await count(users), await count(profiles)]).toEqual([50, 50]);
    });
  });

  test('where a trigger accepts few parents, fill gives rows those of an accepted one', async () => {
    const { timestamp } = kit;
    const vendors = table('vendors', { id: id(), createdAt: timestamp().notNull() });
    const offers = table('offers', { id: id(), vendor: ref(kit, () => vendors), createdAt: timestamp().notNull() });
    const { db, exec, rows } = await open({ vendors, offers });
    await exec(...refusing('offers', 'new.vendor <> 17'));
    await fill(db, { vendors, offers });
    const { createdAt } = (await rows(vendors))[16];
    expect((await rows(offers)).map((offer) => [offer.vendor, offer.createdAt >= createdAt])).toEqual(
      Array(50).fill([17, true]),
    );
  });
  const notes = table('notes', { id: id(), profile: ref(kit, () => profiles) });

  async function withSignUp() {
    const database = await open({ users, profiles, notes });
    await database.exec(...after('users', "insert into profiles (owner, theme) values (new.id, 'light')"));
    return database;
  }

  test("a row that a trigger made is adopted, with the factory's values over the trigger's", async () => {
    const { db, rows } = await withSignUp();
    const first = await defineFactory(profiles).create(db, { name: 'Ada' });
    const second = await defineFactory(profiles).create(db, { theme: 'dark' });
    expect([first, second]).toMatchObject([{ name: 'Ada', theme: 'light' }, { theme: 'dark' }]);
    expect(await rows(profiles)).toEqual([first, second]);
  });

  test('rows below it point at the adopted row, in every kind of call', async () => {
    const { db, count } = await withSignUp();
    await fill(db, { users, profiles, notes }, { count: 10 });
    await defineFactory(notes).create(db);
    await defineFactory(users)
      .has(defineFactory(profiles).has(defineFactory(notes), 2), 1)
      .createMany(db, 2);
    await defineFactory(profiles).has(defineFactory(notes), 1).load(db, 3);
    expect([await count(users), await count(profiles), await count(notes)]).toEqual([16, 16, 18]);
  });

  test("it is adopted once, and never under somebody else's parent", async () => {
    const { db, exec, rows } = await withSignUp();
    const user = await defineFactory(users).create(db);
    await defineFactory(profiles).create(db, { owner: user.id, name: 'Ada' });
    await exec('insert into users (id) values (77)');
    for (const owner of [user.id, 77]) await failure(defineFactory(profiles).create(db, { owner, name: 'Eve' }));
    expect((await rows(profiles)).map(({ name }) => name)).toEqual(['Ada', null]);
  });

  test("a seeder's rows are those that the trigger made for an earlier seeder's", async () => {
    const { db, rows } = await withSignUp();
    await runSeeders(db, {
      users: defineSeeder({ factory: defineFactory(users), count: 4 }),
      profiles: defineSeeder({ factory: defineFactory(profiles, { name: 'Ada' }), count: 4 }),
    });
    expect((await rows(profiles)).map(({ name }) => name)).toEqual(Array(4).fill('Ada'));
  });

  test("fill gives values to what the trigger's rows left null", async () => {
    const { db, rows } = await withSignUp();
    await fill(db, { users, profiles }, { count: 20, factories: [defineFactory(profiles, { name: 'Ada' })] });
    expect((await rows(profiles)).map(({ name, theme }) => `${name} ${theme}`)).toEqual(Array(20).fill('Ada light'));
  });

  test.each([
    ['wants an optional column', 'new.note is null'],
    ['wants an optional key', 'new.owner is null'],
    ['wants no optional column', 'new.note is not null or new.owner is not null'],
    ['takes only some values', 'new.n % 3 <> 0'],
  ])('other rows are tried for a trigger that %s', async (_, condition) => {
    const { db, exec, count } = await open({ users });
    await exec(
      `create table forms (id ${ID[dialect]}, n integer not null, note text, owner integer references users)`,
      ...refusing('forms', condition),
    );
    const forms = table('forms', { id: id(), n: integer(), note: text(), owner: integer() });
    await fill(db, { users, forms }, { count: 10 });
    await defineFactory(forms).createMany(db, 3);
    expect(await count(forms)).toBe(13);
  });

  test("a refusal that nothing mends gives the trigger's message, and leaves nothing", async () => {
    const { db, exec, count } = await open({ users, profiles });
    await exec(...refusing('profiles', "new.name is null or new.name <> 'Ada'"));
    for (const work of [() => fill(db, { users, profiles }), () => defineFactory(profiles).create(db, { name: 'Eve' })])
      expect((await failure(work)).message).toContain('not allowed here');
    expect(await count(users)).toBe(0);
    expect(await defineFactory(profiles).create(db, { name: 'Ada' })).toMatchObject({ name: 'Ada' });
  });
});

onEachDatabase(({ open }) => {
  async function supabase() {
    const database = await open();
    await database.exec(
      'create schema auth',
      'create table auth.users (id uuid primary key, email varchar(255), raw_user_meta_data jsonb)',
      'create table profiles (id uuid primary key references auth.users on delete cascade, email text not null, full_name text, username text unique check (char_length(username) >= 3))',
      'create table todos (id bigint primary key generated by default as identity, owner uuid not null references profiles)',
      `create function handle_new_user() returns trigger language plpgsql security definer set search_path = '' as $$ begin
        insert into public.profiles (id, email, full_name) values (new.id, new.email, new.raw_user_meta_data ->> 'full_name'); return new; end $$`,
      'create trigger on_sign_up after insert on auth.users for each row execute function handle_new_user()',
    );
    return database;
  }

  test("Supabase's sign-up trigger suits a schema that does not declare auth.users", async () => {
    const { db, query } = await supabase();
    const profiles = pg.pgTable('profiles', {
      id: pg.uuid().primaryKey(),
      email: pg.text(),
      fullName: pg.text('full_name'),
    });
    const profile = await defineFactory(profiles).create(db, { fullName: 'Ada' });
    expect(await query('select id, email from auth.users')).toEqual([{ id: profile.id, email: profile.email }]);
    expect(profile.fullName).toBe('Ada');
  });

  test('rows that a function makes at the commit are adopted, and stay as they are if they may not change', async () => {
    const { db, exec, rows } = await open();
    await exec(
      'create table entries (id serial primary key)',
      'create table seals (entry integer primary key references entries, digest text not null, note text)',
      "create function seal(id integer) returns void language sql as $$ insert into public.seals values (id, 'sealed') $$",
      'create function on_entry() returns trigger language plpgsql as $$ begin perform seal(new.id); return null; end $$',
      'create constraint trigger on_entry after insert on entries initially deferred for each row execute function on_entry()',
      "create function frozen() returns trigger language plpgsql as $$ begin raise 'frozen' using errcode = '23503'; end $$",
      'create trigger frozen before update on seals for each row execute function frozen()',
    );
    const tables = await introspect(db);
    await fill(db, tables, { count: 9 });
    await defineFactory(tables.seals).create(db);
    expect((await rows(tables.seals)).map(({ digest, note }) => [digest, note])).toEqual(
      Array(10).fill(['sealed', null]),
    );
    expect((await failure(defineFactory(tables.seals).create(db, { note: 'mine' }))).message).toMatch(
      /frozen\. If a trigger/,
    );
  });

  test("Supabase's sign-up trigger suits a fill with no schema", async () => {
    const { db, query, count } = await supabase();
    const tables = await introspect(db);
    await fill(db, tables);
    expect([await count(tables.profiles), await count(tables.todos)]).toEqual([50, 50]);
    expect((await query('select 1 from profiles where username is not null')).length).toBeGreaterThan(20);
  });
}, 'postgres');
