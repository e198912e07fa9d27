import { defineFactory, defineRow, defineSeeder, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const schema = blog(kit);
  const { users, posts } = schema;
  const postFactory = defineFactory(posts);
  const MESSAGE = 'posts.authorId was given a whole row, but holds only a key. Write { authorId: row.id }.';

  test('a whole row on a key is refused with what to write, however it gets there', async () => {
    const { db, count } = await open(schema);
    const user = await defineFactory(users).create(db);
    const seeder = defineSeeder({ table: posts, rows: [{ authorId: { ...user } }] });
    for (const call of [
      () => postFactory.create(db, { authorId: user }),
      () => postFactory.load(db, 2, { authorId: () => user }),
      () => postFactory.beforeCreate((row) => void (row.authorId = user)).create(db),
      () => runSeeders(db, { seeder }),
      async () => postFactory.stub({ authorId: user }),
      async () => defineRow(postFactory, { authorId: user }),
    ])
      await expect(call()).rejects.toThrow(MESSAGE);
    await expect(postFactory.create(db, { authorId: [user] })).rejects.toThrow('{ authorId: rows[0].id }');
    expect(await count(posts)).toBe(0);
  });

  test('a created row is refused on a link without a constraint, and kept in a JSON column', async () => {
    const logs = kit.table('logs', { id: kit.id(), actor: kit.text(), before: kit.json() });
    const { db } = await open({ ...schema, logs });
    const user = await defineFactory(users).create(db);
    await expect(defineFactory(logs).create(db, { actor: user })).rejects.toThrow('logs.actor was given a whole row');
    expect((await defineFactory(logs).create(db, { before: user })).before).toMatchObject({ email: user.email });
  });
});
