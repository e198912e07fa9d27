// Which keys get a parent, and from which rows. No dialect changes these rules.
import { eq, gt, sql } from 'drizzle-orm';
import { existing, related } from 'furrow';
import { zipf } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../../support/databases.js';
import { maybeTo, tablesOn, to, upTo, valuesOf } from './tables.js';

onEachDatabase((context) => {
  const openWith = tablesOn(context);
  const BLOG = { users: [], posts: [to('user')], drafts: [maybeTo('user')] };
  const LETTERS = { users: [], letters: [to('from', 'users'), to('to', 'users')] };

  describe('existing() and recycle', () => {
    test('say why they found no row', async () => {
      const { db, of, schema } = await openWith(BLOG);
      const whyNot = async (factory) => (await failure(factory.create(db), 'NO_PARENT')).message;
      expect(await whyNot(of('posts', { userId: existing() }))).toMatch(/there is none to draw from/);
      await of('users').create(db);
      const userId = existing({ where: gt(schema.users.id, 1) });
      expect(await whyNot(of('drafts', { userId }))).toMatch(/none matches the condition/);
      expect(await whyNot(of('posts').recycle(schema.users, []))).toMatch(/there is none to draw from/);
    });

    test("refuse a condition on another table's column, and rows without their key", async () => {
      const { db, of, schema } = await openWith(BLOG, { users: 1 });
      const whyNot = async (factory) => (await failure(factory.create(db), 'INVALID_ARGUMENT')).message;
      const userId = existing({ where: eq(schema.drafts.userId, 1) });
      expect(await whyNot(of('posts', { userId }))).toMatch(/draws from "users", but its where names .* "drafts"/);
      expect(await whyNot(of('posts').recycle(schema.users, [{}]))).toMatch(/recycle\(users\) lack id/);
    });

    test('leave an optional key null where nothing is there to recycle', async () => {
      const { db, of, schema } = await openWith(BLOG);
      expect(valuesOf(await of('drafts').rich().recycle(schema.users).createMany(db, 8), 'userId')).toEqual([null]);
    });

    test('give two keys different rows, or the only one', async () => {
      const { db, of, schema } = await openWith(LETTERS, { users: 2 });
      const pairs = async (factory) => new Set((await factory.createMany(db, 12)).map((row) => row.fromId * row.toId));
      expect(await pairs(of('letters').recycle(schema.users))).toEqual(new Set([2]));
      expect(await pairs(of('letters').recycle(schema.users, [{ id: 2 }]))).toEqual(new Set([4]));
    });

    test('draw no id that a table lacks', async () => {
      const { db, of } = await openWith(BLOG, { users: { id: [3, 4, 9] } });
      expect(valuesOf(await of('posts', { userId: existing() }).createMany(db, 30), 'userId')).toEqual([3, 4, 9]);
    });

    test('hold for their own row alone, among rows with other layers', async () => {
      const { of, seed, all, schema } = await openWith(BLOG, { users: 9 });
      const only = (id) => existing({ where: eq(schema.users.id, id) });
      const [first, second] = [only(1), only(2)];
      await seed(of('posts', { userId: ({ index }) => (index % 2 ? second : first) }), 4);
      expect((await all('posts')).map(({ userId }) => userId)).toEqual([1, 2, 1, 2]);
    });

    test("hold for one of a row's children, and not for the others", async () => {
      const { of, seed, all, schema } = await openWith(
        { ...BLOG, likes: [to('draft'), to('user'), 'title text not null', 'body text not null'] },
        { users: 9 },
      );
      const likes = of('likes');
      await seed(
        of('drafts')
          .has(likes, 8)
          .has(likes.recycle(schema.users, [{ id: 4 }]), 8)
          .has(likes, 8),
        1,
      );
      const groups = [0, 8, 16].map(
        async (at) => valuesOf((await all('likes')).slice(at, at + 8), 'userId').length > 1,
      );
      expect(await Promise.all(groups)).toEqual([true, false, true]);
    });
  });

  describe('a table too large for a small call to read', () => {
    test('is ranked whole by a distribution', async () => {
      const { db, of } = await openWith(BLOG, { users: 3000 });
      const made = await of('posts', { userId: existing({ distribution: zipf() }) }).createMany(db, 40);
      expect(made.filter(({ userId }) => userId <= 10).length).toBeGreaterThan(6);
    });

    test('gives parents from all over it to a loop of calls', async () => {
      const { db, of } = await openWith(BLOG, { users: 3000 });
      const made = [];
      for (let i = 0; i < 15; i++) made.push(...(await of('posts', { userId: existing() }).createMany(db, 20)));
      expect(valuesOf(made, 'userId').length).toBeGreaterThan(230);
      expect(distinctCount(made.map(({ userId }) => Math.ceil(userId / 500)))).toBe(6);
    });

    test.each([existing(), existing({ where: sql`id > 0` })])(
      "is read whole for a row's many children",
      async (userId) => {
        const { db, of, all } = await openWith({ ...BLOG, likes: [to('post'), to('user')] }, { users: 1000 });
        await of('posts', { userId }).has(of('likes', { userId }), 300).create(db);
        expect(valuesOf(await all('likes'), 'userId').length).toBeGreaterThan(200);
      },
    );
  });

  describe('a key to its own table', () => {
    const STAFF = { staff: [to('boss', 'staff')] };
    const FOLDERS = { folders: [maybeTo('parent', 'folders')] };

    test('with existing() starts an empty table with a root, unless it has a condition', async () => {
      const { db, of } = await openWith({ ...STAFF, ...FOLDERS });
      await failure(of('staff', { bossId: existing({ where: sql`id > 0` }) }).create(db), 'NO_PARENT');
      const [boss, other] = await of('staff', { bossId: existing() }).createMany(db, 2);
      const [root, inner] = await of('folders', { parentId: existing() }).createMany(db, 2);
      expect([boss.bossId, other.bossId, root.parentId, inner.parentId]).toEqual([boss.id, boss.id, null, root.id]);
    });

    test('takes earlier rows of the call, and stored ones only in a seeder', async () => {
      const { db, of, seed, all } = await openWith(STAFF, { staff: { boss_id: [1, 1, 1, 1] } });
      expect(valuesOf(await of('staff').createMany(db, 6), 'bossId')[0]).toBe(5);
      await seed(of('staff'), 30);
      const bosses = valuesOf((await all('staff')).slice(10), 'bossId');
      expect([bosses[0] <= 10, bosses.at(-1) > 10]).toEqual([true, true]);
    });

    test('that is optional leaves many roots under rich(), and makes no row', async () => {
      const { db, of, tally } = await openWith(FOLDERS);
      await of('folders').rich().createMany(db, 200);
      expect(await tally('folders')).toBe(200);
      expect((await tally('folders where parent_id is null')) / 200).toBeCloseTo(0.4, 0.7);
    });

    test('in a made parent does not point back at the rows that it is made for', async () => {
      const { db, of, all } = await openWith(STAFF);
      const made = await of('staff').createMany(db, [{}, { bossId: of('staff') }, { bossId: of('staff') }]);
      const bosses = (await all('staff')).filter(({ id }) => !made.some((row) => row.id === id));
      expect(bosses.map(({ bossId }) => made.some(({ id }) => id === bossId))).toEqual([false, false]);
    });

    test('points at its own key as that is after a clash', async () => {
      const { db, of } = await openWith(
        { nodes: ['code text primary key', 'root text not null references nodes'] },
        { nodes: { code: ['n2', 'n3'], root: ['n2', 'n2'] } },
      );
      const node = await of('nodes', {
        code: ({ faker }) => faker.helpers.arrayElement(['n2', 'n3', 'n2', 'n4']),
      }).create(db);
      expect(node).toEqual({ code: 'n4', root: 'n4' });
    });

    test('stays null in the first row, where a CHECK asks for a parent or a flag', async () => {
      const folders = [...FOLDERS.folders, 'depth integer not null', 'check (parent_id is not null or depth = 0)'];
      const { db, of, tally } = await openWith({ folders });
      const [first] = await of('folders').createMany(db, 5);
      expect([first.parentId, first.depth, await tally('folders')]).toEqual([null, 0, 5]);
    });

    test('may have a chain of 60 factories', async () => {
      const { db, of, tally } = await openWith(FOLDERS);
      await upTo(59)
        .reduce((parentId) => of('folders', { parentId }), of('folders'))
        .create(db);
      expect(await tally('folders')).toBe(60);
    });
  });

  describe('a cycle', () => {
    test('of required keys is closed for each row that has a factory, though others are stored', async () => {
      const { of, seed, tally } = await openWith({ hens: [to('egg')], eggs: [to('nest')], nests: [to('hen')] });
      const hens = of('hens', { eggId: of('eggs', { nestId: of('nests') }) });
      await seed(hens, 3);
      await seed(hens, 3);
      const closed = 'hens h join eggs e on e.id = h.egg_id join nests n on n.id = e.nest_id and n.hen_id = h.id';
      expect([await tally(closed), await tally('hens')]).toEqual([6, 6]);
    });

    test('is closed by one of two keys, and not by an optional one', async () => {
      const { db, of, all } = await openWith({
        albums: [maybeTo('cover', 'photos')],
        photos: [maybeTo('first', 'albums'), to('album'), to('print', 'albums')],
      });
      const { id } = await of('albums', { coverId: of('photos') }).create(db);
      const [photo] = await all('photos');
      expect([photo.firstId, photo.albumId, photo.printId === id]).toEqual([null, id, false]);
    });
  });

  describe('the row above', () => {
    test('is taken once where a unique key allows no more', async () => {
      const { db, of, all } = await openWith({ ...BLOG, likes: [to('post'), to('user'), 'unique (post_id, user_id)'] });
      await of('users')
        .has(of('posts').has(of('likes'), 3))
        .create(db);
      expect(valuesOf(await all('likes'), 'userId')).toEqual([1, 2, 3]);
    });

    test('is passed over if the column that the key needs is null there', async () => {
      const { db, of, all } = await openWith({
        ...BLOG,
        users: ['handle text unique'],
        likes: [to('post'), 'handle text not null references users (handle)'],
      });
      await of('users')
        .has(of('posts').has(of('likes')))
        .create(db);
      expect((await all('users')).map(({ handle }) => handle)).toEqual([null, (await all('likes'))[0].handle]);
    });

    test('is taken by a parent that is made for its child', async () => {
      const { db, of, tally } = await openWith({ ...BLOG, likes: [to('draft'), to('post')] });
      await of('users')
        .has(of('drafts').has(of('likes', { postId: of('posts') })))
        .createMany(db, 2);
      expect([await tally('users'), await tally('posts where user_id = id')]).toEqual([2, 2]);
    });
  });

  test('an unset key differs from a value on a later key to its table', async () => {
    const { of, seed, all } = await openWith(LETTERS, { users: 2 });
    await seed(of('letters', { toId: 1 }), 12);
    expect(valuesOf(await all('letters'), 'fromId')).toEqual([2]);
  });

  test('a row that a trigger kept out is no parent for later rows of the call', async () => {
    const { of, seed, all, exec } = await openWith(
      {
        users: [maybeTo('post')],
        posts: [to('user')],
        replies: [to('post'), to('user'), 'title text not null', 'body text not null'],
      },
      { users: 1 },
    );
    await exec('create trigger keep_out before insert on users when new.id = 7 begin select raise(ignore); end');
    const users = of('users', { id: ({ index }) => 7 + index });
    await seed(of('posts').has(users, 2).has(of('replies'), 30), 1);
    expect(valuesOf(await all('replies'), 'userId')).toEqual([1, 8]);
  });

  describe('a made parent', () => {
    test('has the index of its row', async () => {
      const { db, of, all } = await openWith({ ...BLOG, users: ['place integer'] });
      await of('posts', { userId: of('users', { place: ({ index }) => index }) }).createMany(db, 3);
      expect((await all('users')).map(({ place }) => place)).toEqual([0, 1, 2]);
    });

    test('by a factory is not shared with rows that leave the key unset', async () => {
      const { db, of } = await openWith(BLOG);
      const [own, one, other] = await of('posts').createMany(db, [{ userId: of('users') }, {}, {}]);
      expect([one.userId === own.userId, one.userId === other.userId]).toEqual([false, true]);
    });

    test('is filled up before the next one is made for a unique key, and related() lists each', async () => {
      const seats = [to('user'), "side text not null check (side in ('l', 'r'))", 'unique (user_id, side)'];
      const { db, of, schema, tally } = await openWith({ users: [], seats });
      const made = await of('seats').createMany(db, 240);
      expect(await tally('users')).toBe(120);
      expect(made.map((seat) => related(seat, schema.users)[0]?.id)).toEqual(made.map(({ userId }) => userId));
    });

    test('is drawn by later rows of the same call, in a seeder', async () => {
      const reply = [to('post'), to('user'), 'title text not null', 'body text not null'];
      const { of, seed, all } = await openWith({ ...BLOG, notes: reply, replies: reply }, { users: 1 });
      await seed(
        of('posts')
          .has(of('notes', { userId: of('users') }), 2)
          .has(of('replies'), 30),
        1,
      );
      expect(valuesOf(await all('replies'), 'userId')).toEqual([1, 2, 3]);
    });

    test('sets an optional key of its own that the row points at', async () => {
      const { db, of, all } = await openWith({
        users: [],
        profiles: [`${maybeTo('user')} unique`],
        badges: ['user_id integer not null references profiles (user_id)'],
      });
      expect((await of('badges').create(db)).userId).toBe(1);
      expect(await all('profiles')).toEqual([{ id: 1, userId: 1 }]);
    });
  });

  describe('a default on a key', () => {
    test('that is random gives way to a parent, if the key is the primary key', async () => {
      const { db, of } = await openWith({
        users: [],
        profiles: ['user_id int not null primary key default (abs(random() % 1000) + 1000) references users'],
      });
      expect(await of('profiles').create(db)).toEqual({ userId: 1 });
    });

    test('that is an expression is left to the database', async () => {
      const { db, of, tally } = await openWith({ users: [], posts: [`${to('user')} default (abs(-2))`] }, { users: 2 });
      expect([(await of('posts').create(db)).userId, await tally('users')]).toEqual([2, 2]);
    });

    test('gives way to stored parents under rich(), in a seeder', async () => {
      const { of, seed, all } = await openWith({ users: [], posts: [`${to('user')} default 1`] }, { users: 3 });
      await seed(of('posts').rich(), 20);
      expect(valuesOf(await all('posts'), 'userId')).toEqual([1, 2, 3]);
    });

    test('to its own table makes no second row', async () => {
      const { db, of, all } = await openWith({ staff: [`${to('boss', 'staff')} default 1`] });
      await of('staff').create(db);
      expect(await all('staff')).toEqual([{ id: 1, bossId: 1 }]);
    });

    test('makes no parent where a CHECK wants null', async () => {
      const posts = [
        `${maybeTo('user')} default 7`,
        'kind text not null',
        "check (kind <> 'system' or user_id is null)",
      ];
      const { db, of, tally } = await openWith({ users: [], posts });
      expect([(await of('posts').create(db, { kind: 'system' })).userId, await tally('users')]).toEqual([null, 0]);
    });
  });

  describe('a CHECK', () => {
    test('that wants exactly one of two optional keys gets a parent for that one, in a seeder too', async () => {
      const files = [maybeTo('user'), maybeTo('tag'), 'check ((user_id is null) <> (tag_id is null))'];
      const { db, of, seed, tally } = await openWith({ users: [], tags: [], files });
      await seed(of('files'), 5);
      await of('files').rich().createMany(db, 10);
      expect(await tally('files')).toBe(15);
    });

    test('that refuses the only parent gets another, unless the key is to draw from stored rows', async () => {
      const { db, of, seed, all } = await openWith(
        { users: [], posts: [to('user'), 'check (user_id > 1)'] },
        { users: 1 },
      );
      await failure(of('posts', { userId: existing() }).create(db));
      await seed(of('posts'), 3);
      expect(valuesOf(await all('posts'), 'userId')).toEqual([2]);
    });
  });

  describe('a composite key', () => {
    const part = (name, rest = 'not null') => [
      `${name}_id integer ${rest}`,
      `foreign key (zone, ${name}_id) references ${name}s (zone, id)`,
    ];
    const zoned = ['zone integer not null', 'unique (zone, id)'];
    const tablesWith = (...parts) => ({
      docks: zoned,
      ships: zoned,
      calls: ['zone integer not null', ...parts.map(([column]) => column), ...parts.map(([, key]) => key)],
    });
    const BOTH = tablesWith(part('dock'), part('ship'));

    test.each([
      ['a value', 2],
      ['a function', () => 2],
    ])('takes the rest from the stored parent whose id %s names', async (_, dockId) => {
      const { db, of, tally } = await openWith(tablesWith(part('dock')), { docks: { zone: [5, 6] } });
      expect([(await of('calls').create(db, { dockId })).zone, await tally('docks')]).toEqual([6, 2]);
    });

    test('does so by its first column if that is unique, and by its last though that is not', async () => {
      const { db, of, tally } = await openWith(
        {
          docks: ['zone integer not null', 'unique (id, zone)'],
          calls: [
            'dock_id integer not null',
            'zone integer not null',
            'foreign key (dock_id, zone) references docks (id, zone)',
          ],
        },
        { docks: { zone: [5, 6] } },
      );
      const made = await of('calls').createMany(db, [{ dockId: 2 }, { zone: 5 }]);
      expect([made, await tally('docks')]).toMatchObject([[{ zone: 6 }, { dockId: 1 }], 2]);
    });

    test('gets a new parent with the shared column that is named, and a stored one in a seeder', async () => {
      const { db, of, seed, all } = await openWith(tablesWith(part('dock')), { docks: { zone: upTo(600) } });
      expect((await of('calls').create(db, { zone: 5 })).dockId).toBe(601);
      await seed(of('calls', { zone: ({ index }) => 100 + 15 * index }), 30);
      await of('calls', { zone: ({ index }) => 99 + 200 * index, dockId: existing() }).createMany(db, 3);
      expect((await all('calls')).slice(1).filter(({ zone, dockId }) => zone !== dockId)).toEqual([]);
    });

    test.each([undefined, existing()])('is drawn again until the other key has a parent too', async (drawn) => {
      const { of, seed, all, tally } = await openWith(BOTH, { docks: { zone: [1, 2, 3] }, ships: { zone: [3, 4, 5] } });
      await seed(of('calls', { dockId: drawn, shipId: drawn }), 8);
      expect([valuesOf(await all('calls'), 'zone'), await tally('docks'), await tally('ships')]).toEqual([[3], 3, 3]);
    });

    test('gets a parent made to fit where no two agree, but not under existing()', async () => {
      const { db, of, seed, tally } = await openWith(BOTH, { docks: { zone: [1] }, ships: { zone: [2] } });
      const drawing = of('calls', { dockId: existing(), shipId: existing() });
      expect((await failure(drawing.create(db), 'NO_PARENT')).message).toMatch(/none agrees with the row's other/);
      await seed(of('calls'), 3);
      expect([await tally('calls'), (await tally('docks')) + (await tally('ships'))]).toEqual([3, 3]);
    });

    test('with a factory goes first, and the other follows it', async () => {
      const { of, seed, all } = await openWith(BOTH, { docks: { zone: [1, 2, 3] } });
      await seed(of('calls', { shipId: of('ships', { zone: 2 }) }), 6);
      expect(valuesOf(await all('calls'), 'dockId')).toEqual([2]);
    });

    test('gets no parent if a part of it is null, or optional and unset', async () => {
      const { db, of, tally } = await openWith(tablesWith(part('dock'), part('ship', '')));
      await of('calls').create(db);
      await of('calls').rich().createMany(db, 5, { shipId: null });
      expect([await tally('calls'), await tally('ships')]).toEqual([6, 0]);
    });

    test('that is optional leaves a required column with a value of its own', async () => {
      const { db, of } = await openWith(tablesWith(part('ship', '')));
      expect(await of('calls').create(db)).toMatchObject({ zone: expect.any(Number), shipId: null });
    });

    test('that the user has set whole is not given a parent', async () => {
      const { db, of } = await openWith(BOTH, { docks: { zone: [1] } });
      await failure(of('calls').create(db, { zone: 1, dockId: 9 }), 'CONSTRAINT_VIOLATION');
    });

    test('whose columns other keys have set gets a row of its own table, or finds it', async () => {
      const { db, of, tally } = await openWith({
        users: [],
        tags: [],
        follows: [to('user'), to('tag'), 'primary key (user_id, tag_id)'],
        alerts: [to('user'), to('tag'), 'foreign key (user_id, tag_id) references follows'],
      });
      const { userId, tagId } = await of('alerts', { userId: of('users'), tagId: of('tags') }).create(db);
      await of('alerts', { userId: existing(), tagId: existing() }).create(db);
      expect([userId, tagId, await tally('follows'), await tally('alerts')]).toEqual([1, 1, 1, 2]);
    });

    test('that is optional and finds no parent is not completed by another key', async () => {
      const { of, seed, all, tally } = await openWith(
        {
          docks: zoned,
          berths: ['zone integer not null', 'dock_id integer not null', 'primary key (zone, dock_id)'],
          calls: [
            'zone integer not null',
            'dock_id integer',
            'foreign key (zone, dock_id) references berths',
            part('dock')[1],
          ],
        },
        { docks: { zone: [1, 1] } },
      );
      await seed(of('calls', { zone: 1 }).rich(), 10);
      expect([valuesOf(await all('calls'), 'dockId'), await tally('berths')]).toEqual([[null], 0]);
    });

    test('gets a parent of the kind that a CHECK asks for', async () => {
      const { db, of, seed, tally } = await openWith({
        pets: ['kind text not null', 'unique (id, kind)'],
        cats: [
          'pet_id integer not null',
          "kind text not null check (kind = 'cat')",
          'foreign key (pet_id, kind) references pets (id, kind)',
        ],
      });
      await of('pets').createMany(db, 5, { kind: 'dog' });
      await of('cats').create(db);
      await seed(of('cats'), 2);
      expect([await tally('cats'), await tally("pets where kind = 'cat'")]).toEqual([3, 1]);
    });

    test('in build takes both columns from one recycled row', async () => {
      const { of, schema } = await openWith(tablesWith(part('dock')));
      const factory = of('calls').recycle(
        schema.docks,
        upTo(5).map((id) => ({ id, zone: 10 * id })),
      );
      expect(valuesOf(factory.buildMany(8, { zone: 30 }), 'dockId')).toEqual([3]);
    });
  });

  describe('build', () => {
    test('numbers the stand-ins by row, and keeps two keys to one table apart', async () => {
      const { of } = await openWith({ ...LETTERS, tags: [], letters: [to('tag'), ...LETTERS.letters] });
      expect(of('letters').buildMany(2)).toMatchObject([
        { tagId: 1, fromId: 1, toId: 2 },
        { tagId: 2, fromId: 2, toId: 3 },
      ]);
    });

    test('finds stand-ins that a CHECK accepts', async () => {
      const { of } = await openWith({ ...LETTERS, letters: [...LETTERS.letters, 'check (from_id > to_id)'] });
      expect(
        of('letters')
          .buildMany(5)
          .filter(({ fromId, toId }) => fromId > toId),
      ).toHaveLength(5);
    });

    test('takes different recycled rows for two keys, and a stand-in where it would need the database', async () => {
      const { of, schema } = await openWith(LETTERS);
      expect(of('letters').recycle(schema.users).build()).toMatchObject({ fromId: 1, toId: 2 });
      const built = of('letters')
        .recycle(schema.users, [{ id: 30 }, { id: 40 }])
        .buildMany(12);
      expect(new Set(built.map(({ fromId, toId }) => fromId + toId))).toEqual(new Set([70]));
      await failure(() => of('letters').recycle(schema.users, []).build(), 'NO_PARENT');
    });
  });
}, 'sqlite');
