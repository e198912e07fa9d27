import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { defineFactory, fill } from '../../src/index.js';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

// The tables of one `fill` share what they have read of their parents.
onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, timestamp } = kit;
  const shelves = table('shelves', { id: id(), createdAt: timestamp().notNull() });
  const onShelf = (name) =>
    table(name, { id: id(), shelfId: ref(kit, () => shelves), createdAt: timestamp().notNull() });
  const [atlases, books, comics] = ['atlases', 'books', 'comics'].map(onShelf);
  const schema = { shelves, atlases, books, comics };
  const tooEarly = (name) =>
    `select count(*) as n from ${name} x join shelves s on s.id = x."shelfId" where x."createdAt" < s."createdAt"`;

  test('rows follow their parents in time, whether this run wrote all of those or not', async () => {
    for (const stored of [0, 7]) {
      const { db, query, count } = await open(schema);
      await defineFactory(shelves).createMany(db, stored);
      await fill(db, schema, { count: 1200, force: true });
      expect(await count(shelves)).toBe(1200 + stored);
      for (const name of ['atlases', 'comics']) expect(Number((await query(tooEarly(name)))[0].n)).toBe(0);
    }
  });

  test('a later table draws the parents that a factory has added', async () => {
    const { db, rows } = await open(schema);
    const factories = [defineFactory(books, { shelfId: defineFactory(shelves) })];
    await fill(db, schema, { counts: { shelves: 2 }, count: 30, factories });
    expect(distinctCount((await rows(comics)).map(({ shelfId }) => shelfId))).toBeGreaterThan(2);
  });

  test('a later table does not draw a parent that a hook or a trigger has deleted', async () => {
    const remove = 'delete from atlases where "shelfId" = 1; delete from shelves where id = 1';
    const factory = defineFactory(books, { shelfId: 2 });
    const hook = async (_, { db }) => {
      await db.delete(atlases);
      await db.delete(shelves).where(eq(shelves.id, 1));
    };
    for (const by of ['hook', 'trigger']) {
      const { db, rows, exec } = await open(schema);
      if (by === 'trigger')
        await exec(
          dialect === 'sqlite'
            ? `create trigger tidy after insert on books begin ${remove}; end`
            : `create function tidy() returns trigger language plpgsql as $$ begin ${remove}; return new; end $$;
              create trigger tidy after insert on books for each row execute function tidy()`,
        );
      const factories = [by === 'hook' ? factory.afterCreate(hook) : factory];
      await fill(db, schema, { counts: { shelves: 2 }, count: 20, factories });
      expect(new Set((await rows(comics)).map(({ shelfId }) => shelfId))).toEqual(new Set([2]));
    }
  });

  test.each([
    ['integer', 'text', Number],
    ['text', 'bigint', String],
  ])('parents are found by many keys that are declared as %s and stored as %s', async (declared, stored, keyFor) => {
    const codes = table('codes', { id: kit[declared]().primaryKey(), name: text().notNull() });
    const uses = table('uses', { codeId: kit[declared]().references(() => codes.id), name: text().notNull() });
    const { db, exec } = await open();
    await exec(
      `create table codes (id ${stored} primary key, name text not null)`,
      `create table uses ("codeId" ${stored} references codes, name text not null)`,
    );
    const ids = Array.from({ length: 30 }, (_, i) => keyFor(i + 1));
    await db.insert(codes).values(ids.map((id) => ({ id, name: `of ${id}` })));
    const factory = defineFactory(uses, { name: ({ parent }) => parent(codes).name });
    const layers = ids.map((codeId) => ({ codeId }));
    expect((await factory.createMany(db, layers)).map(({ name }) => name)).toEqual(ids.map((id) => `of ${id}`));
  });

  test('parent() reads a row whose custom type gives an object that refers to itself', async () => {
    const looped = kit.customType({
      dataType: () => 'text',
      toDriver: (value) => value.name,
      fromDriver(name) {
        const value = { name };
        return Object.assign(value, { self: value });
      },
    });
    const makers = table('makers', { id: id(), brand: looped().notNull() });
    const tools = table('tools', { id: id(), makerId: ref(kit, () => makers), name: text().notNull() });
    const { db } = await open({ makers, tools });
    await db.insert(makers).values({ brand: { name: 'Acme' } });
    const factory = defineFactory(tools, { makerId: 1, name: ({ parent }) => parent(makers).brand.name });
    expect((await factory.create(db)).name).toBe('Acme');
  });

  test('parents are found by many text keys, whatever those hold', async () => {
    const codes = table('codes', { id: text().primaryKey(), name: text().notNull() });
    const uses = table('uses', {
      codeId: text()
        .notNull()
        .references(() => codes.id),
      name: text().notNull(),
    });
    const { db } = await open({ codes, uses });
    const ids = ['"', "'", '\\', '1', '1.0', 'null', '😀', ' a', '{x}', '\n'].flatMap((id) => [
      id,
      `${id}1 `,
      `z${id}`,
    ]);
    await db.insert(codes).values(ids.map((id) => ({ id, name: `of ${id}` })));
    const factory = defineFactory(uses, { name: ({ parent }) => parent(codes).name });
    const layers = ids.map((codeId) => ({ codeId }));
    expect((await factory.createMany(db, layers)).map(({ name }) => name)).toEqual(ids.map((id) => `of ${id}`));
  });
});
