import { defineFactory, existing, related, reseed } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { blog, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, unique, foreignKey } = kit;
  const schema = blog(kit);
  const { users, posts, comments, tags, postTags } = schema;
  const [userFactory, postFactory, commentFactory] = [users, posts, comments].map((one) => defineFactory(one));
  const admin = userFactory.set({ role: 'admin' });

  describe("a stub's relatives", () => {
    test('are its parent from the factory, and its children, with keys that agree', () => {
      const post = postFactory.has(commentFactory, [{ body: 'a' }, { body: 'b' }]).stub({ authorId: admin });
      const [author] = related(post, users);
      expect(author).toMatchObject({ id: post.authorId, role: 'admin' });
      const children = related(post, comments);
      expect(children).toMatchObject(['a', 'b'].map((body) => ({ body, postId: post.id, authorId: author.id })));
      expect(related(children[1], posts)[0]).toBe(post);
      expect(related(post, comments)[0]).toBe(children[0]);
    });

    test('are as many as create makes', async () => {
      const { db } = await open(schema);
      const guests = commentFactory.set({ authorId: userFactory });
      const tagged = postFactory.has(guests, 2).has(defineFactory(tags), 3, { through: postTags });
      const counts = (row) => Object.values(schema).map((one) => related(row, one).length);
      for (const factory of [tagged, userFactory.has(tagged, 2), commentFactory.set({ postId: tagged })])
        expect(counts(factory.stub())).toEqual(counts(await factory.create(db)));
    });

    test('never share an id', () => {
      reseed();
      postFactory.buildMany(2);
      const post = postFactory.has(commentFactory.set({ authorId: userFactory }), 4).stub();
      const people = [post, ...related(post, comments)].flatMap((row) => related(row, users));
      expect(new Set(people.map((person) => person.id)).size).toBe(5);
    });

    test('leave out a parent that was given as a value or as existing()', () => {
      for (const authorId of [7, existing()]) expect(related(postFactory.stub({ authorId }), users)).toEqual([]);
    });

    test('are the rows that parent() and a has() function saw', () => {
      const titled = postFactory.set({ title: ({ parent }) => parent(users).name });
      const quoting = commentFactory.set({ body: ({ parent }) => parent(posts).title });
      const post = titled
        .has(quoting)
        .has((row) => commentFactory.set({ body: related(row, comments)[0].body }))
        .stub();
      expect(related(post, users)[0].name).toBe(post.title);
      expect(related(post, comments).map(({ body }) => body)).toEqual([post.title, post.title]);
    });

    test('agree on a tenant, also through a composite key', () => {
      const teams = table('teams', { id: id() });
      const boards = table('boards', { id: id(), teamId: ref(kit, () => teams) }, (t) => [unique().on(t.teamId, t.id)]);
      const cards = table('cards', { id: id(), boardId: integer().notNull(), teamId: ref(kit, () => teams) }, (t) => [
        foreignKey({ columns: [t.teamId, t.boardId], foreignColumns: [boards.teamId, boards.id] }),
      ]);
      const card = defineFactory(cards).stub();
      expect(related(related(card, boards)[0], teams)[0]).toBe(related(card, teams)[0]);
      const team = defineFactory(teams)
        .has(defineFactory(boards).has(defineFactory(cards), 2), 2)
        .stub({ id: 40 });
      expect(related(team, cards).map(({ teamId }) => teamId)).toEqual([40, 40, 40, 40]);
    });

    test('end where required keys form a cycle', () => {
      const shops = table('shops', {
        id: id(),
        ownerId: integer()
          .notNull()
          .references(() => owners.id),
      });
      const owners = table('owners', { id: id(), shopId: ref(kit, () => shops) });
      const shop = defineFactory(shops).stub();
      expect(related(shop, owners)).toMatchObject([{ id: shop.ownerId, shopId: shop.id }]);
    });

    test('may be of its own table, and an endless chain fails each time that it is asked for', () => {
      const nodes = table('nodes', { id: id(), name: text(), parentId: integer().references(() => nodes.id) });
      const node = defineFactory(nodes).stub({ parentId: defineFactory(nodes, { name: 'root' }) });
      expect(related(node, nodes)).toMatchObject([{ id: node.parentId, name: 'root' }]);
      expect(node.parentId).not.toBe(node.id);
      const endless = defineFactory(nodes).has(() => endless);
      const first = endless.stub();
      for (let i = 0; i < 2; i++) expect(() => related(first, nodes)).toThrow('without end');
    });
  });
});
