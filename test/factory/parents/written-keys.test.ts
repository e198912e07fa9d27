// Parents whose key, or whose row, is known only once they are written.
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { tablesOn, to, valuesOf } from './tables.js';

onEachDatabase((context) => {
  const openWith = tablesOn(context);
  const uses = ['code text not null references codes (code)'];

  test('rows point at a shared parent by its generated column', async () => {
    const codes = ['n integer not null', "code text generated always as ('c' || cast(n as text)) stored unique"];
    const { db, of, all } = await openWith({ codes, uses });
    await of('uses').load(db, 150);
    expect(valuesOf(await all('uses'), 'code')).toEqual([`c${(await all('codes'))[0].n}`]);
  });

  test('rows point at their own parents by a column that its default gives', async () => {
    const codes = ["code text not null unique default ('c' || cast(random() as text))"];
    const { db, of, all } = await openWith({ codes, uses });
    const made = await of('uses', { code: of('codes') }).createMany(db, 3);
    expect(made.map(({ code }) => code)).toEqual((await all('codes')).map(({ code }) => code));
  });

  test('parent() reads what an sql expression gave a parent that was loaded', async () => {
    const { db, of, schema, all } = await openWith({ brands: ['name text'], items: ['name text', to('brand')] });
    const items = of('items', { name: ({ parent }) => parent(schema.brands).name });
    await of('brands', { name: sql`upper('a')` })
      .has(items)
      .load(db, 150);
    expect(valuesOf(await all('items'), 'name')).toEqual(['A']);
  });
});

onEachDatabase((context) => {
  test('a row that a trigger has kept out is no parent for later rows of the call', async () => {
    const openWith = tablesOn(context);
    const content = [to('topic'), 'title text not null', 'body text not null'];
    const { exec, of, seed, all } = await openWith(
      { topics: [], users: ['topic_id integer', 'name text'], posts: [...content, to('user')] },
      { users: 1 },
    );
    await exec("create trigger guard before insert on users when new.name = 'out' begin select raise(ignore); end");
    const people = of('users', { name: ({ index }) => (index === 0 ? 'in' : 'out') });
    await seed(of('topics').has(of('posts')).has(people, 4, { via: 'topicId' }).has(of('posts'), 20), 1);
    expect(valuesOf(await all('posts'), 'userId')).toEqual([1, 2]);
  });
}, 'sqlite');
