import { defineFactory, fill } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';

onEachDatabase(({ kit: { table, text }, open }) => {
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
