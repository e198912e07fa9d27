import * as drizzle from 'drizzle-orm';
import { expect, test } from 'vitest';
import { defineFactory, defineRow, existing } from '../../src/index.js';
import { failure, isDrizzle1, onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer, boolean, timestamp, json } = kit;
  const users = table('users', { id: text().primaryKey(), email: text().notNull().unique() });
  const prices = table('plan_prices', { id: id() });
  const notes = table('notes', {
    id: id(),
    ...{ title: text(), authorName: text(), email: text(), color: text(), weight: integer() },
    ...{ pinned: boolean(), seenAt: timestamp(), settings: json() },
    ...{ ownerId: text(), createdBy: text(), reviewer: text(), price: integer() },
  });
  const [userFactory, noteFactory] = [defineFactory(users), defineFactory(notes)];

  test('a factory on a column that is no key is refused, however it is given, and nothing is written', async () => {
    const { db, count } = await open({ users, notes });
    const known = defineRow(userFactory, { email: 'ada@example.com' });
    for (const column of ['title', 'authorName', 'email', 'color', 'weight', 'pinned', 'seenAt', 'settings'])
      for (const value of [userFactory, () => userFactory, known]) {
        const { message } = await failure(noteFactory.create(db, { [column]: value }));
        expect(message).toContain(`notes.${column} is no foreign key, so a factory or a known row of "users" cannot`);
      }
    expect([await count(users), await count(notes)]).toEqual([0, 0]);
    expect(() => noteFactory.build({ title: userFactory })).toThrow('notes.title is no foreign key');
  });

  test('a link without a constraint holds the primary key', async () => {
    const { db, rows } = await open({ users, prices, notes });
    const links = { ownerId: userFactory, createdBy: userFactory, reviewer: userFactory };
    const note = await noteFactory.create(db, { ...links, price: defineFactory(prices) });
    const ids = (await rows(users)).map((user) => user.id);
    expect([note.ownerId, note.createdBy, note.reviewer].sort()).toEqual(ids.sort());
    expect(await rows(prices)).toEqual([{ id: note.price }]);
  });

  test('a text column holds an integer id as its digits, for a made parent and a drawn one', async () => {
    const { db, rows } = await open({ prices, notes });
    await noteFactory.create(db, { ownerId: defineFactory(prices) });
    await noteFactory.load(db, 150, { ownerId: existing({ from: prices.id }) });
    expect(new Set((await rows(notes)).map((note) => note.ownerId))).toEqual(new Set(['1']));
  });

  const invites = table('invites', { id: id(), email: text() });
  const inviteFactory = defineFactory(invites, { email: userFactory });

  test('a key that only the database declares takes a factory, and build does not refuse it', async () => {
    const { db, exec, rows } = await open({ users });
    await exec(`create table invites (id ${ID[dialect]}, email text references users (email))`);
    const { email } = await inviteFactory.create(db);
    expect(await rows(users)).toMatchObject([{ email }]);
    expect(inviteFactory.build().email).toEqual(expect.any(String));
  });

  test.skipIf(isDrizzle1)('a key that only relations() declares takes a factory', async () => {
    const inviteRelations = drizzle.relations(invites, ({ one }) => ({
      user: one(users, { fields: [invites.email], references: [users.email] }),
    }));
    const { db, rows } = await open({ users, invites }, { schema: { users, invites, inviteRelations } });
    const { email } = await inviteFactory.create(db);
    expect(await rows(users)).toMatchObject([{ email }]);
  });

  test.skipIf(isDrizzle1)('the default of a key that only relations() declares gets no parent', async () => {
    const edits = table('edits', { id: id(), userId: text().notNull().default('system') });
    const editRelations = drizzle.relations(edits, ({ one }) => ({
      user: one(users, { fields: [edits.userId], references: [users.id] }),
    }));
    const { db, count } = await open({ users, edits }, { schema: { users, edits, editRelations } });
    expect([(await defineFactory(edits).create(db)).userId, await count(users)]).toEqual(['system', 0]);
  });
});
