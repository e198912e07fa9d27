// The edges of how `fill` chooses parents: docs/tenants.md, docs/inference.md and docs/login.md.
import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, fill, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, timestamp, unique, primaryKey } = kit;
  const to = (target) => ref(kit, () => target);

  async function filled(schema, options = {}, prepare?) {
    const database = await open(schema);
    await prepare?.(database.db);
    const report = await fill(database.db, schema, { count: 20, ...options });
    const stored = {};
    for (const [name, one] of Object.entries(schema)) stored[name] = await database.rows(one);
    return { report, ...stored };
  }
  const byId = (rows, key) => rows.find((row) => row.id === key);
  const reasonFor = ({ seeders }, table) => seeders.find(({ name }) => name === table).reason;
  const shareOf = (rows, isCounted) => rows.filter(isCounted).length / rows.length;

  describe('parents that share an ancestor', () => {
    /** How often a row's two parents, or its parent and its own key, are under one row of `name`. */
    async function agreement(name, { child = 'gadgets', ownKey = undefined, key = 'topId', toTop = to } = {}) {
      const tops = table(name, { id: id() });
      const [lefts, rights] = [child, 'widgets'].map((one) => table(one, { id: id(), [key]: toTop(tops) }));
      const second = ownKey ? { [ownKey]: to(tops) } : { widgetId: to(rights) };
      const uses = table('uses', { id: id(), itemId: to(lefts), ...second });
      const made = await filled({ tops, lefts, rights, uses }, { tenant: false });
      expect(made.uses).toHaveLength(20);
      const otherOf = (row) => (ownKey ? row[ownKey] : byId(made.rights, row.widgetId)[key]);
      const share = shareOf(made.uses, (row) => byId(made.lefts, row.itemId)[key] === otherOf(row));
      return share === 1 ? 'always' : share < 0.5 ? 'by chance' : share;
    }

    test.each([
      ['boards', 'boardId', 'always', 'always'],
      ['countries', 'countryId', 'by chance', 'always'],
      ['categories', 'categoryId', 'by chance', 'always'],
      ['currencies', 'currencyId', 'by chance', 'by chance'],
      ['statuses', 'statusId', 'by chance', 'by chance'],
      ['roles', 'roleId', 'by chance', 'by chance'],
    ])('in %s (%s) agree %s, and %s where the row names one itself', async (name, key, unnamed, named) => {
      expect([await agreement(name, { key }), await agreement(name, { key, ownKey: key })]).toEqual([unnamed, named]);
    });

    test.each([
      ['addresses', 'always'],
      ['carts', 'always'],
      ['orders', 'always'],
      ['products', 'by chance'],
    ])("in a person agree on that person's %s %s", async (child, expected) => {
      expect(await agreement('users', { child, key: 'userId', ownKey: 'userId' })).toBe(expected);
    });

    test('through optional keys are free', async () => {
      const toTop = (tops) => optionalRef(kit, () => tops);
      expect(await agreement('boards', { key: 'boardId', toTop })).toBe('by chance');
    });

    test("are free where the row's key, or one further up, is named for elsewhere", async () => {
      expect(await agreement('boards', { key: 'boardId', ownKey: 'sourceBoardId' })).toBe('by chance');
      expect(await agreement('boards', { key: 'sourceBoardId' })).toBe('by chance');
    });

    const boards = table('boards', { id: id() });
    const [cards, labels] = ['cards', 'labels'].map((name) => table(name, { id: id(), boardId: to(boards) }));
    const pins = table('pins', { cardId: to(cards), labelId: to(labels) }, (t) => [
      primaryKey({ columns: [t.cardId, t.labelId] }),
    ]);
    const boardsOf = (rows) => distinctCount(rows.map(({ boardId }) => boardId));

    test('agree on the nearest of two', async () => {
      const lanes = table('lanes', { id: id(), boardId: to(boards) });
      const [slots, limits] = ['slots', 'limits'].map((name) => table(name, { id: id(), laneId: to(lanes) }));
      const rules = table('rules', { id: id(), slotId: to(slots), limitId: to(limits) });
      const made = await filled({ boards, lanes, slots, limits, rules }, { tenant: false, counts: { boards: 2 } });
      const agrees = ({ slotId, limitId }) => byId(made.slots, slotId).laneId === byId(made.limits, limitId).laneId;
      expect([made.rules.length, shareOf(made.rules, agrees)]).toEqual([20, 1]);
    });

    test('are gathered on a quarter of the boards only where a unique key needs many pairs', async () => {
      const gathered = await filled({ boards, cards, labels, pins }, { count: 40 });
      expect(boardsOf([...gathered.cards, ...gathered.labels])).toBeLessThanOrEqual(10);
      expect(gathered.pins).toHaveLength(40);
      const notes = table('notes', { id: id(), cardId: to(cards), labelId: to(labels) });
      expect(boardsOf((await filled({ boards, cards, labels, notes }, { count: 40 })).cards)).toBeGreaterThan(15);
    });

    describe('that are too few', () => {
      /** The first board has two cards and a label, and the second only a card. */
      async function fewPairs(db) {
        await db.insert(boards).values([{ id: 1 }, { id: 2 }]);
        await db.insert(cards).values([1, 1, 2].map((boardId) => ({ boardId })));
        await db.insert(labels).values({ boardId: 1 });
      }

      test('end the table at the last pair that fits, and no parent is made', async () => {
        const made = await filled({ boards, cards, labels, pins }, {}, fewPairs);
        expect(made.pins).toEqual([1, 2].map((cardId) => ({ cardId, labelId: 1 })));
        expect([made.cards.length, made.labels.length]).toEqual([3, 1]);
        expect(reasonFor(made.report, 'pins')).toMatch(/boards/);
      });

      test('get a parent made to fit the tenant, where a factory sets one of the keys', async () => {
        const factories = [defineFactory(pins, { cardId: ({ index }) => index + 1 })];
        const made = await filled({ boards, cards, labels, pins }, { count: 3, factories, tenant: boards }, fewPairs);
        expect(made.pins.map(({ labelId }) => byId(made.labels, labelId).boardId)).toEqual([1, 1, 2]);
      });
    });
  });

  describe('keys', () => {
    const posts = table('posts', { id: id() });

    test('of a join table use every pair, up to the last one', async () => {
      const tags = table('tags', { id: id() });
      const links = table('post_tags', { postId: to(posts), tagId: to(tags) }, (t) => [unique().on(t.postId, t.tagId)]);
      for (const asked of [42, 43]) {
        const made = await filled({ posts, tags, links }, { counts: { posts: 6, tags: 7, links: asked } });
        expect([made.posts.length, made.tags.length, made.links.length]).toEqual([6, 7, 42]);
        expect(reasonFor(made.report, 'post_tags') !== undefined).toBe(asked > 42);
      }
    });

    test('to their own table need not keep a reply under its post, where the table has a factory', async () => {
      const replies = table('replies', { id: id(), postId: to(posts), parentId: optionalRef(kit, () => replies) });
      const factories = [defineFactory(replies, { postId: ({ index }) => index + 1 })];
      const made = await filled({ posts, replies }, { factories });
      expect(distinctCount(made.replies.map(({ postId }) => postId))).toBe(20);
      expect(made.replies.some(({ parentId }) => parentId !== null)).toBe(true);
    });

    test.each(['number', 'position', 'version'])('count a %s from 1 in each parent', async (name) => {
      const parts = table('parts', { postId: to(posts), [name]: integer().notNull() }, (t) => [
        unique().on(t.postId, t[name]),
      ]);
      const made = await filled({ posts, parts }, { counts: { posts: 3 } });
      for (const post of made.posts) {
        const own = made.parts.filter(({ postId }) => postId === post.id).map((part) => part[name]);
        expect(own.sort((a, b) => a - b)).toEqual(own.map((_, i) => i + 1));
      }
    });

    test.each(['afterBuild', 'beforeCreate'])('count through the table with %s, but not under has', async (hook) => {
      const parts = table('parts', { id: id(), postId: to(posts), number: integer().notNull() }, (t) => [
        unique().on(t.postId, t.number),
      ]);
      const { db, rows } = await open({ posts, parts });
      const hooked = defineFactory(parts)[hook](() => {});
      await defineFactory(posts).has(hooked, 2).createMany(db, 2);
      expect((await rows(parts)).map(({ number }) => number)).toEqual([1, 2, 1, 2]);
      const apart = await hooked.createMany(db, 3, { postId: defineFactory(posts) });
      expect(distinctCount(apart.map(({ number }) => number))).toBe(3);
    });
  });

  describe('a link without a constraint', () => {
    // Ids that no inferred number hits by chance.
    const numbered = (name, from) => {
      const one = table(name, { id: integer().primaryKey() });
      return [one, defineFactory(one, { id: ({ seq }) => from + seq })];
    };
    const [tasks, taskFactory] = numbered('tasks', 7_000_000);
    const [clips, clipFactory] = numbered('clips', 8_000_000);
    const factories = [taskFactory, clipFactory];

    test.each([
      ['task_id', 'is followed'],
      ['taskId', 'is followed'],
      ['parent_task_id', 'is followed'],
      ['stripe_task_id', 'is not followed'],
      ['task_count', 'is not followed'],
    ])('called %s %s', async (name, outcome) => {
      const notes = table('notes', { [name]: integer().notNull() });
      const made = await filled({ notes, tasks, clips }, { factories });
      expect(shareOf(made.notes, (note) => byId(made.tasks, note[name]))).toBe(outcome === 'is followed' ? 1 : 0);
    });

    test('finds a table whose plural is irregular', async () => {
      const [categories, factory] = numbered('categories', 7_000_000);
      const notes = table('notes', { categoryId: integer().notNull() });
      const made = await filled({ notes, categories }, { factories: [factory] });
      expect(shareOf(made.notes, ({ categoryId }) => byId(made.categories, categoryId))).toBe(1);
    });

    test("follows the tables that its type's enum names", async () => {
      const subjectType = kit.oneOf('subject', ['task', 'clip']).notNull();
      const likes = table('likes', { subjectType, subjectId: integer().notNull() });
      const made = await filled({ likes, tasks, clips }, { factories });
      expect(shareOf(made.likes, (like) => byId(made[`${like.subjectType}s`], like.subjectId))).toBe(1);
      expect(distinctCount(made.likes.map((like) => like.subjectType))).toBe(2);
    });

    test('follows the tables that others depend on, where nothing lists the types', async () => {
      const likes = table('likes', { subjectType: text().notNull(), subjectId: integer().notNull() });
      const [posts, drafts] = ['posts', 'drafts'].map((name) => table(name, { id: id(), clipId: to(clips) }));
      const [steps, files] = ['steps', 'files'].map((name) => table(name, { id: id(), postId: to(posts) }));
      const made = await filled({ likes, clips, drafts, posts, steps, files });
      const types = made.likes.map(({ subjectType }) => subjectType);
      expect([types.includes('post'), types.includes('draft')]).toEqual([true, false]);
      expect(shareOf(made.likes, (like) => byId(made[`${like.subjectType}s`], like.subjectId))).toBe(1);
    });

    test('is not guessed by a seeder', async () => {
      const notes = table('notes', { taskId: integer().notNull() });
      const { db, rows } = await open({ tasks, notes });
      const stored = await taskFactory.createMany(db, 3);
      await runSeeders(db, { notes: defineSeeder({ factory: defineFactory(notes), count: 5 }) });
      expect((await rows(notes)).filter(({ taskId }) => byId(stored, taskId))).toEqual([]);
    });
  });

  describe("a row's time of creation", () => {
    const [now, DAY] = [new Date('2026-01-01'), 86_400_000];
    const createdAt = () => timestamp().notNull();
    const [authors, shelves] = ['authors', 'shelves'].map((name) => table(name, { id: id(), createdAt: createdAt() }));
    const columns = { authorId: to(authors), shelfId: to(shelves), createdAt: createdAt() };
    const books = table('books', columns);
    const daysAgo = (one, days) => defineFactory(one, { createdAt: new Date(now.getTime() - days * DAY) });

    test('is that of a stored parent that was created after now', async () => {
      const made = await filled({ authors, shelves, books }, { now }, (db) => daysAgo(authors, -3).create(db));
      expect(made.books.map((book) => book.createdAt)).toEqual(Array(20).fill(made.authors[0].createdAt));
    });

    test('follows the younger of two parents, and is mostly soon after it', async () => {
      const factories = [daysAgo(authors, 400), daysAgo(shelves, 300)];
      const made = await filled({ authors, shelves, books }, { now, factories, counts: { books: 200 } });
      const ages = made.books.map((book) => (now - book.createdAt) / DAY);
      expect(shareOf(ages, (age) => age >= 0 && age <= 300)).toBe(1);
      expect(shareOf(ages, (age) => age > 150)).toBeGreaterThan(0.6);
    });
  });

  describe('a login', () => {
    const login = { email: 'me@example.com', password: 'open sesame', hash: () => 'hashed' };
    const users = table('users', { id: id(), email: text().notNull(), password: text(), createdAt: timestamp() });
    const teams = table('teams', { id: id() });
    const members = table('members', { id: id(), teamId: to(teams), userId: to(users), role: text().notNull() });
    const tasks = table('tasks', { id: id(), teamId: to(teams), authorId: to(users) });
    const schema = { users, teams, members, tasks };
    const meIn = (made) => made.users.find(({ email }) => email === login.email);
    const membershipsIn = (made) => made.members.filter(({ userId }) => userId === meIn(made).id);

    test("is named by about a third of its tenant's rows, and by no other tenant's", async () => {
      const made = await filled(schema, { login, counts: { tasks: 900 } });
      const [{ teamId }] = membershipsIn(made);
      const isMine = ({ authorId }) => authorId === meIn(made).id;
      const inside = made.tasks.filter((task) => task.teamId === teamId);
      expect(Math.abs(shareOf(inside, isMine) - 1 / 3)).toBeLessThan(0.12);
      expect(made.tasks.filter(isMine)).toEqual(inside.filter(isMine));
    });

    test('is in one tenant only, though everybody else is in many', async () => {
      const made = await filled(schema, { login, counts: { users: 4, teams: 10, members: 25 } });
      expect([made.members.length, membershipsIn(made)]).toMatchObject([25, [{ role: 'owner' }]]);
    });

    test('is a year old, and counts towards count', async () => {
      const made = await filled(schema, { login, now: '2026-01-01', count: 5 });
      expect((new Date('2026-01-01') - meIn(made).createdAt) / 86_400_000).toBeCloseTo(365, -1);
      expect([made.users.length, made.teams.length]).toEqual([5, 5]);
    });

    test('joins the stored tenant that has the most members, and has rows in the tables that are filled', async () => {
      const made = await filled(schema, { login, counts: { tasks: 100 } }, async (db) => {
        for (const size of [1, 2, 3, 2])
          await defineFactory(teams)
            .has(defineFactory(members, { userId: defineFactory(users) }), size)
            .create(db);
      });
      expect(membershipsIn(made)).toMatchObject([{ teamId: 3, role: 'owner' }]);
      const mine = made.tasks.filter(({ authorId }) => authorId === meIn(made).id);
      expect(new Set(mine.map(({ teamId }) => teamId))).toEqual(new Set([3]));
    });

    test("fills in the profile that a sign-up trigger makes, and keeps the trigger's values", async () => {
      const optional = { fullName: text(), bio: text(), phone: text(), city: text() };
      const profiles = table('profiles', { userId: to(users).unique(), theme: text(), ...optional });
      const trigger = `create trigger on_sign_up after insert on users
        begin insert into profiles ("userId", theme) values (new.id, 'light'); end`;
      const made = await filled({ users, profiles }, { login, count: 3 }, async (db) => db.run(sql.raw(trigger)));
      const own = made.profiles.filter(({ userId }) => userId === meIn(made).id);
      expect(own).toMatchObject([{ theme: 'light' }]);
      expect(Object.keys(optional).some((name) => own[0][name] !== null)).toBe(true);
    });
  });
}, 'sqlite');
