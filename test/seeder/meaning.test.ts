import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, fill, introspect, related, reseed, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { singular } from '../../src/meaning/names.js';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';

test.each(
  Object.entries({
    movies: 'movie',
    quizzes: 'quiz',
    order_statuses: 'order_status',
    people: 'person',
    cookies: 'cookie',
    news: 'news',
  }),
)('the singular of %s is %s', (plural, expected) => expect(singular(plural)).toBe(expected));

onEachDatabase(({ open, dialect, kit }) => {
  const id = `id ${ID[dialect]}`;
  const to = (name, table) => `${name}_id integer not null references ${table}`;
  const login = { email: 'me@example.com', password: 'sesame', hash: () => 'hashed' };

  /** Tables by their columns, and rows by statements. */
  async function openWith(tables, ...rows) {
    const database = await open();
    await database.exec(
      ...Object.entries(tables).map(([name, columns]) => `create table ${name} (${columns})`),
      ...rows,
    );
    const schema = await introspect(database.db);
    const tally = async (from) => Number((await database.query(`select count(*) as n from ${from}`))[0].n);
    const seed = (counts, layers = {}) =>
      runSeeders(
        database.db,
        Object.fromEntries(
          Object.entries(counts).map(([name, count]) => [
            name,
            defineSeeder({ factory: defineFactory(schema[name], layers[name]), count, when: 'always' }),
          ]),
        ),
      );
    return { ...database, schema, tally, seed };
  }

  describe('a member who is gone', () => {
    const world = (column, value) =>
      openWith(
        {
          users: id,
          teams: id,
          members: [to('team', 'teams'), to('user', 'users'), column],
          chores: [id, to('team', 'teams'), to('user', 'users')],
        },
        'insert into users values (1), (2)',
        'insert into teams values (1), (2)',
        `insert into members values (1, 1, null), (1, 2, ${value}), (2, 2, null)`,
      );

    test.each([
      ...['archived_at', 'left_at', 'discarded_at', 'deactivated_at'].map((name) => [`${name} text`, "'2020-01-01'"]),
      ['is_removed boolean', 'true'],
    ])('by %s gets no rows there, whether drawn or named', async (column, value) => {
      const { seed, tally } = await world(column, value);
      await seed({ chores: 20 });
      await seed({ chores: 10 }, { chores: { userId: 2 } });
      expect([await tally('chores where team_id = 1 and user_id = 2'), await tally('chores')]).toEqual([0, 30]);
    });

    test('is not one who has credits left', async () => {
      const { seed, tally } = await world('credits_left integer', 5);
      await seed({ chores: 40 });
      expect(await tally('chores where team_id = 1 and user_id = 2')).toBeGreaterThan(0);
    });
  });

  test('a unique key that runs out is not escaped by deactivating the row', async () => {
    const { db, schema } = await openWith(
      { lamps: [id, "side text not null check (side in ('l', 'r'))", 'deactivated_at text'] },
      'create unique index lit on lamps (side) where deactivated_at is null',
    );
    await failure(defineFactory(schema.lamps).createMany(db, 3), 'UNIQUE_EXHAUSTED');
  });

  test("a required key takes a tenant's only member before an optional one that is declared first", async () => {
    const { seed, tally } = await openWith(
      {
        users: id,
        teams: id,
        members: [to('team', 'teams'), to('user', 'users')],
        chores: [to('team', 'teams'), 'assignee_id integer references users', to('creator', 'users')],
      },
      'insert into users values (1), (2), (3)',
      'insert into teams values (1)',
      'insert into members values (1, 2)',
    );
    await seed({ chores: 10 }, { chores: {} });
    expect(await tally('chores where creator_id = 2 and assignee_id is null')).toBe(10);
  });

  describe('times', () => {
    test.each([
      ['ISO text', () => kit.text(), () => new Date().toISOString(), /^\d{4}-\d\d-\d\dT/],
      ['SQL text', () => kit.text(), () => '2026-01-01 10:00:00', /^\d{4}-\d\d-\d\d \d\d/],
      ['seconds', () => kit.integer(), () => 1_790_000_000, /^\d{10}$/],
    ])('behind a $defaultFn of %s have a history in that form', async (_, column, clock, form) => {
      const boats = kit.table('boats', { createdAt: column().notNull().$defaultFn(clock) });
      const { db, rows } = await open({ boats });
      await fill(db, { boats }, { count: 10 });
      const times = (await rows(boats)).map(({ createdAt }) => String(createdAt));
      expect([distinctCount(times), times.filter((time) => !form.test(time))]).toEqual([10, []]);
    });

    test("in a numeric column follow their parent's", async () => {
      const { db, schema, tally } = await openWith({
        payers: [id, 'created_at numeric not null'],
        dues: [to('payer', 'payers'), 'created_at numeric not null'],
      });
      await fill(db, schema, { count: 20 });
      expect(
        await tally(
          'dues d join payers p on p.id = payer_id where d.created_at >= p.created_at and p.created_at > 1e9',
        ),
      ).toBe(20);
    });
  });

  describe('links without a constraint', () => {
    test('find people, and the table that their name has elsewhere', async () => {
      const { db, schema } = await openWith({
        users: [id, 'email text not null'],
        firms: id,
        desks: [id, to('employer', 'firms')],
        memos: [
          id,
          'creator_id integer not null',
          'updated_by integer',
          'employer_id integer not null',
          'external_id integer not null',
        ],
      });
      const links = (await fill(db, schema, { count: 5 })).guessed.flatMap(
        (line) => /^memos\.(\w+) has no foreign key.*"(\w+)"/.exec(line)?.slice(1) ?? [],
      );
      expect(links).toEqual(['creatorId', 'users', 'updatedBy', 'users', 'employerId', 'firms']);
    });

    test("leave out a table's own key, whose type says which key is set", async () => {
      const { db, schema, tally } = await openWith({
        pagers: id,
        sirens: id,
        alerts: [
          'alert_id integer primary key',
          "alert_type text not null check (alert_type in ('pager', 'siren'))",
          'pager_id integer references pagers',
          'siren_id integer references sirens',
        ],
      });
      expect((await fill(db, schema, { count: 20 })).guessed).toEqual([]);
      expect(
        await tally(
          "alerts where (alert_type = 'pager') = (pager_id is not null) and (alert_type = 'siren') = (siren_id is not null)",
        ),
      ).toBe(20);
    });

    test('take no type that a CHECK forbids', async () => {
      const { db, schema, tally } = await openWith({
        crates: id,
        pins: ["subject_type text not null check (subject_type <> 'crate')", 'subject_id integer not null'],
      });
      await fill(db, schema, { count: 5 });
      expect(await tally('pins')).toBe(5);
    });
  });

  describe('the tenant', () => {
    test('is the table that users belong to, and its authors are not members', async () => {
      const owned = [id, to('branch', 'branches')];
      const { db, schema } = await openWith({
        branches: id,
        users: owned,
        people: owned,
        books: owned,
        book_people: [...owned, to('book', 'books'), to('person', 'people')],
      });
      expect(await fill(db, schema, { count: 3 })).toMatchObject({ tenant: 'branches', members: null });
    });

    const nested = {
      users: [id, 'email text not null', 'password text'],
      orgs: id,
      org_members: [to('org', 'orgs'), to('user', 'users')],
      workspaces: [id, to('org', 'orgs')],
      ...Object.fromEntries([...'abcdefgh'].map((name) => [`${name}_things`, [id, to('workspace', 'workspaces')]])),
    };

    test('is the organization that has the members, and not its workspaces', async () => {
      const { db, schema } = await openWith(nested);
      expect(await fill(db, schema, { count: 3 })).toMatchObject({ tenant: 'orgs', members: 'org_members' });
    });

    test("leaves the login a member of its workspace's organization, where both have members", async () => {
      const { db, schema, tally } = await openWith({
        ...nested,
        workspace_members: [to('workspace', 'workspaces'), to('user', 'users')],
      });
      expect((await fill(db, schema, { count: 20, login })).tenant).toBe('workspaces');
      const both =
        'workspace_members w join workspaces on workspaces.id = workspace_id join org_members o on o.org_id = workspaces.org_id and o.user_id = w.user_id';
      expect(await tally(`${both} join users on users.id = w.user_id where email = 'me@example.com'`)).toBeGreaterThan(
        0,
      );
    });

    test.each([
      ['workspaces', 0],
      ['stores', 10],
    ])('%s without members: so many rows at least are of a user who is not the owner: %i', async (name, strangers) => {
      const owned = [id, to('place', name), to('user', 'users')];
      const { db, schema, tally } = await openWith({
        users: id,
        [name]: [id, to('user', 'users')],
        talks: owned,
        orders: owned,
      });
      await fill(db, schema, { count: 20, tenant: name });
      const others = (table) => tally(`${table} t join ${name} p on p.id = place_id where t.user_id <> p.user_id`);
      expect(Math.min(await others('talks'), 10)).toBe(strangers);
      expect(await others('orders')).toBeGreaterThan(10);
    });

    test('of the login has rows below a composite key, whatever its id sorts as', async () => {
      const { db, schema, tally } = await openWith({
        users: nested.users,
        orgs: 'id text primary key',
        members: ['org_id text not null references orgs', to('user', 'users')],
        projects: [id, 'org_id text not null references orgs', 'unique (org_id, id)'],
        pins: [
          'org_id text not null references orgs',
          'project_id integer not null',
          'foreign key (org_id, project_id) references projects (org_id, id)',
        ],
      });
      await fill(db, schema, { login, factories: [defineFactory(schema.orgs, { id: ({ seq }) => `z${999 - seq}` })] });
      expect(
        await tally("pins join members using (org_id) join users on users.id = user_id where email = 'me@example.com'"),
      ).toBeGreaterThan(5);
    });

    test.each([1, 4])(
      'gives no membership or credential to an account that exists, among %i people',
      async (people) => {
        const { db, schema, tally, exec } = await openWith({ ...nested, passkeys: to('user', 'users') });
        await exec(
          ...Array.from(
            { length: people },
            (_, i) => `insert into users (email) values ('${i ? `p${i}` : 'Me'}@example.com')`,
          ),
        );
        await fill(db, schema, { count: 4, login });
        expect([await tally('org_members where user_id = 1'), await tally('passkeys where user_id = 1')]).toEqual([
          0, 0,
        ]);
        expect(await tally('org_members')).toBeGreaterThan(3);
      },
    );
  });

  describe("a card's label", () => {
    const boards = {
      boards: id,
      cards: [id, to('board', 'boards')],
      labels: [id, to('board', 'boards')],
      stickers: [to('card', 'cards'), to('label', 'labels')],
    };
    const SPLIT =
      'stickers join cards c on c.id = card_id join labels l on l.id = label_id where c.board_id <> l.board_id';

    test('is from its own board in a seeder', async () => {
      const { seed, tally } = await openWith(boards);
      const { seeders } = await seed({ boards: 8, cards: 20, labels: 5, stickers: 40 });
      expect([await tally(SPLIT), await tally('labels'), seeders.at(-1).reason]).toEqual([0, 5, undefined]);
    });

    test('is made on its board by create', async () => {
      const { db, schema, tally } = await openWith(boards);
      const card = await defineFactory(schema.cards).create(db);
      await defineFactory(schema.stickers).create(db, { cardId: card.id });
      await defineFactory(schema.stickers).create(db, { cardId: card.id, labelId: defineFactory(schema.labels) });
      expect([await tally(SPLIT), await tally('boards')]).toEqual([0, 1]);
    });

    test('is from another board where its own has none, and the seeder says so', async () => {
      const { seed, tally } = await openWith(
        boards,
        'insert into boards values (1), (2)',
        'insert into cards values (1, 1)',
        'insert into labels values (1, 2)',
      );
      const { seeders } = await seed({ stickers: 2 });
      expect([await tally(SPLIT), await tally('labels'), seeders[0].reason]).toEqual([
        2,
        1,
        expect.stringMatching(/cross rows of "boards"/),
      ]);
    });

    test('is seen by a later has function, in a seeder as in create', async () => {
      const { db, schema } = await openWith(boards);
      const seen = [];
      const factory = defineFactory(schema.boards)
        .has(defineFactory(schema.labels), 3)
        .has((board) => (seen.push(related(board, schema.labels).length), defineFactory(schema.cards)));
      await factory.create(db);
      await runSeeders(db, { all: defineSeeder({ factory, count: 1, when: 'always' }) });
      expect(seen).toEqual([3, 3]);
    });
  });

  const team = (tenants, members, ...more) => ({
    users: [id, 'email text not null unique'],
    [tenants]: [id, 'name text'],
    [members]: [id, to('place', tenants), to('user', 'users'), 'role text', ...more, 'unique (place_id, user_id)'],
    tasks: [id, to('place', tenants), to('assignee', 'users')],
  });
  const upTo = (last, table, values) =>
    `insert into ${table} with recursive n(i) as (select 1 union all select i + 1 from n where i < ${last}) select ${values} from n`;

  test('rows spread evenly over the few tenants that have members', async () => {
    const { seed, query } = await openWith(
      team('organizations', 'members'),
      upTo(1000, 'organizations (name)', "'o'"),
      upTo(1000, 'users (email)', 'i'),
      upTo(100, 'members (place_id, user_id)', '900 + i, i'),
    );
    await seed({ tasks: 500 });
    const rows = await query('select place_id, count(*) as n from tasks group by 1');
    expect(rows.filter((row) => row.place_id <= 900 || row.n > 25)).toEqual([]);
  });

  test.each(['blog', 'catalog', 'event'])('%s_members are members, and no log', async (noun) => {
    const { db, schema } = await openWith(team(`${noun}s`, `${noun}_members`));
    expect(await fill(db, schema, { count: 10 })).toMatchObject({ tenant: `${noun}s`, members: `${noun}_members` });
  });

  test('a right to see archived rows does not end a membership', async () => {
    const { seed, tally } = await openWith(
      team('organizations', 'members', 'can_view_archived boolean not null default true'),
      upTo(1, 'organizations (name)', "'o'"),
      upTo(20, 'users (email)', 'i'),
      upTo(1, 'members (place_id, user_id)', '1, 1'),
    );
    await seed({ tasks: 20 });
    expect(await tally('tasks where assignee_id = 1')).toBe(20);
  });

  test('a name is read by whole words', async () => {
    const at = dialect === 'sqlite' ? 'integer' : 'timestamptz';
    const { db, schema, tally } = await openWith({
      parents: [id, 'name text'],
      students: [id, 'parent_id integer'],
      shops: [id, 'weekend_open_time time not null', 'weekend_close_time time not null'],
      stays: [id, `created_at ${at} not null`, `accepted_at ${at}`, `left_at ${at}`],
    });
    await fill(db, schema, { counts: { parents: 2, stays: 2000 } });
    expect(await tally('students where parent_id not in (select id from parents)')).toBe(0);
    expect(await tally('shops where weekend_open_time >= weekend_close_time')).toBe(0);
    expect(await tally('stays where left_at < accepted_at')).toBe(0);
  });

  test.runIf(dialect === 'sqlite')(
    'parent() finds several keys that a collation makes equal to stored ones',
    async () => {
      const { db, schema } = await openWith(
        {
          authors: ['handle text collate nocase primary key', 'name text'],
          notes: ['handle text references authors', 'byline text'],
        },
        "insert into authors values ('ada', 'A'), ('bob', 'B')",
      );
      const notes = defineFactory(schema.notes, {
        handle: ({ index }) => ['ADA', 'BOB'][index],
        byline: ({ parent }) => parent(schema.authors).name,
      });
      expect((await notes.createMany(db, 2)).map(({ byline }) => byline)).toEqual(['A', 'B']);
    },
  );

  test('seq passes a long run of taken values', async () => {
    const { db, schema } = await openWith({ users: [id, 'email text not null unique'] });
    const users = defineFactory(schema.users, { email: ({ seq }) => `u${seq + 60_000}` });
    await users.load(db, 60_000, { email: ({ seq }) => `u${seq + 120_000}` });
    reseed();
    expect(Number((await users.create(db)).email.slice(1))).toBeGreaterThan(180_000);
  });

  test("an error's stack names the caller's file", async () => {
    const { db, schema } = await openWith({ lamps: [id, "side text not null unique check (side in ('l', 'r'))"] });
    const lamps = defineFactory(schema.lamps);
    const failing = defineSeeder({ factory: lamps.set({ side: sql`'x'` }), count: 1 });
    for (const work of [
      () => lamps.create(db, { side: 'x' }),
      () => lamps.createMany(db, 5),
      () => lamps.load(db, 5),
      () => lamps.buildMany(5),
      () => runSeeders(db, { failing }),
    ])
      expect((await failure(work)).stack).toContain('meaning.test.ts');
  });
});
