// Names and shapes that sit at the edge of a rule about links, tenants or members.
import { defineFactory, defineSeeder, fill, introspect, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';

onEachDatabase(({ open, dialect }) => {
  const id = `id ${ID[dialect]}`;
  const to = (name, table) => `${name}_id integer not null references ${table}`;

  async function openWith(tables) {
    const { db, exec, query } = await open();
    await exec(...Object.entries(tables).map(([name, columns]) => `create table ${name} (${columns})`));
    return { db, exec, query, schema: await introspect(db) };
  }

  describe('a link without a constraint', () => {
    test("follows another table's constraint on that name, unless the name is as vague as source_id", async () => {
      const { db, schema } = await openWith({
        feeds: id,
        pictures: id,
        articles: [id, to('source', 'feeds'), to('cover', 'pictures')],
        albums: [id, 'source_id integer not null', 'cover_id integer not null'],
      });
      const { guessed } = await fill(db, schema, { count: 5 });
      expect(guessed.filter((line) => line.includes('pointed at'))).toEqual([
        expect.stringMatching(/albums\.coverId.*"pictures"/),
      ]);
    });

    test('that is named as in Rails gets the class name of a table of several words', async () => {
      const { db, schema, query } = await openWith({
        users: id,
        blog_posts: [id, to('author', 'users')],
        revisions: [id, to('blog_post', 'blog_posts')],
        comments: [id, 'commentable_type text not null', 'commentable_id integer not null'],
      });
      await fill(db, schema, { count: 5 });
      expect(await query('select distinct commentable_type as name from comments')).toEqual([{ name: 'BlogPost' }]);
    });
  });

  test.each(['reply_to_id', 'in_reply_to_id'])(
    'a message is in the thread of the one that its %s names',
    async (key) => {
      const { db, schema, query } = await openWith({
        threads: id,
        messages: [id, to('thread', 'threads'), `${key} integer references messages`],
      });
      await fill(db, schema, { counts: { threads: 5 } });
      const pairs = await query(
        `select m.thread_id as own, p.thread_id as answered from messages m join messages p on p.id = m.${key}`,
      );
      expect(pairs.length).toBeGreaterThan(10);
      expect(pairs.filter(({ own, answered }) => own !== answered)).toEqual([]);
    },
  );

  test('the two sides of a transfer are mostly of different customers', async () => {
    const { db, schema, query } = await openWith({
      customers: id,
      wallets: [id, to('customer', 'customers')],
      transfers: [id, to('from_wallet', 'wallets'), to('to_wallet', 'wallets')],
    });
    await fill(db, schema, { counts: { customers: 8 } });
    const between = await query(
      `select t.id from transfers t join wallets a on a.id = t.from_wallet_id join wallets b on b.id = t.to_wallet_id
       where a.customer_id <> b.customer_id`,
    );
    expect(between.length).toBeGreaterThan(25);
  });

  describe('the tenant', () => {
    test('is a project that a person owns, if others can join it', async () => {
      const { db, schema } = await openWith({
        users: id,
        projects: [id, to('owner', 'users')],
        project_collaborators: [id, to('project', 'projects'), to('user', 'users')],
        pages: [id, to('project', 'projects')],
      });
      expect(await fill(db, schema, { count: 5 })).toMatchObject({
        tenant: 'projects',
        members: 'project_collaborators',
      });
    });

    test('has members from a table of people without passwords, if there is no other', async () => {
      const { db, schema } = await openWith({
        people: id,
        teams: id,
        members: [id, to('team', 'teams'), to('person', 'people')],
        chores: [id, to('team', 'teams')],
      });
      expect(await fill(db, schema, { count: 5 })).toMatchObject({ tenant: 'teams', members: 'members' });
    });

    test('keeps a member whose date of purging is one that every row has', async () => {
      const { db, schema, exec, query } = await openWith({
        users: id,
        teams: id,
        members: [to('team', 'teams'), to('user', 'users'), 'purge_at text not null'],
        chores: [id, to('team', 'teams'), to('user', 'users')],
      });
      await exec(
        'insert into users values (1), (2), (3)',
        'insert into teams values (1)',
        "insert into members values (1, 2, '2999-01-01')",
      );
      await runSeeders(db, { chores: defineSeeder({ factory: defineFactory(schema.chores), count: 20 }) });
      expect(await query('select distinct user_id from chores')).toEqual([{ user_id: 2 }]);
    });
  });
});
