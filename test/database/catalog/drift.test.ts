import { sql } from 'drizzle-orm';
import { defineFactory, defineRow, fill } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';

onEachDatabase(({ kit: { table, id, integer, text }, open }) => {
  const early = table('early', { name: text() });

  test.each([
    ['the database lacks', 'name text', { nickname: text() }],
    ['the database lacks and the schema requires', 'name text', { nickname: text().notNull() }],
    ['the database requires and the schema lacks', 'name text, nickname text not null', {}],
  ])('a column that %s is named, with the advice to migrate', async (_, columns, extra) => {
    const { db, exec, count } = await open({ early });
    await exec(`create table people (${columns})`);
    const people = table('people', { name: text(), ...extra });
    for (const work of [() => fill(db, { early, people }), () => defineFactory(people).create(db)]) {
      const { message } = await failure(work, 'NOT_MIGRATED');
      expect([/people/.test(message), /nickname/.test(message), /migrat/i.test(message)], message).not.toContain(false);
    }
    expect(await count(early)).toBe(0);
  });

  test('a column that is dropped later is never read as its own name', async () => {
    const people = table('people', { id: id(), name: text(), nickname: text() });
    const pets = table('pets', { name: text(), owner: integer().references(() => people.id) });
    const { db, exec } = await open({ people, pets });
    const factory = defineFactory(people);
    await factory.create(db, { name: 'Ada' });
    await exec('alter table people drop column nickname');
    for (const work of [
      () => factory.create(db),
      () => defineRow(factory, { name: 'Ada' }).get(db),
      () => defineFactory(pets, { owner: 1, name: ({ parent }) => parent(people).nickname }).load(db, 1),
    ])
      expect((await failure(work, 'NOT_MIGRATED')).message).toMatch(/nickname/);
    expect(await factory.load(db, 2)).toEqual({ people: 2 });
  });

  test("a misspelled column in the user's own SQL is not blamed on a migration", async () => {
    const { db } = await open({ early });
    const { message } = await failure(defineFactory(early).create(db, { name: sql`nmae` }), 'NOT_MIGRATED');
    expect([/nmae.*your own SQL/.test(message), /migrat/.test(message)], message).toEqual([true, false]);
  });

  test('a table that the database lacks is named, and is filled once it is there', async () => {
    const { db, create, count } = await open();
    expect((await failure(fill(db, { early }), 'NOT_MIGRATED')).message).toMatch(/early[^]*migrat/i);
    await create({ early });
    await fill(db, { early });
    expect(await count(early)).toBe(50);
  });

  test('a column that the schema lacks does no harm if it is optional or has a default', async () => {
    const { db, exec, count } = await open();
    await exec("create table early (name text, nickname text unique, role text not null default 'guest')");
    await fill(db, { early });
    expect(await count(early)).toBe(50);
  });
});
