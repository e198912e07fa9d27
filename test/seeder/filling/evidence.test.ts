import { sql } from 'drizzle-orm';
import { defineFactory, explain, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { to, withTables } from '../../support/plain-tables.js';
import { makeProject } from '../../support/projects.js';

onEachDatabase((each) => {
  const { dialect } = each;
  const open = (tables, ...rows) => withTables(each, tables, ...rows);
  const filled = async (tables, options = {}) => {
    const database = await open(tables);
    return { ...database, report: await fill(database.db, database.schema, options) };
  };

  describe('a default', () => {
    test.each([
      ['status integer not null default 0', 0],
      ["kind text not null default 'basic'", 'basic'],
      ["path text not null default '/'", '/'],
      ["currency text not null default 'CHF'", 'CHF'],
      ["description text not null default '[]'", '[]'],
      ['turn_count integer not null default 0', 0],
      ['credits_used integer not null default 0', 0],
    ])('stays in %s', async (column, value) => {
      const { valuesOf } = await filled({ parcels: [column] });
      expect(await valuesOf(column.split(' ')[0], 'parcels')).toEqual([value]);
    });

    test.runIf(dialect === 'postgres')('stays in a list of words', async () => {
      const { valuesOf } = await filled({ parcels: ["carriers text[] not null default '{post,courier}'"] });
      expect(await valuesOf('carriers::text', 'parcels')).toEqual(['{post,courier}']);
    });

    test('gives way where any value of the name would do', async () => {
      const { tally } = await filled({ parcels: ["title text not null default 'Untitled'"] });
      expect(await tally("parcels where title = 'Untitled'")).toBe(0);
    });

    test('is the value of most rows, where the column lists others', async () => {
      const size = "size text not null default 'm' check (size in ('s', 'm', 'l', 'xl'))";
      const { tally, valuesOf } = await filled({ parcels: [size] }, { count: 200 });
      expect(await tally("parcels where size = 'm'")).toBeGreaterThan(100);
      expect(await valuesOf('size', 'parcels')).toHaveLength(4);
    });
  });

  test('an optional column whose words only the application knows stays null', async () => {
    const { tally } = await filled({ parcels: ['type text', 'plan_id text', 'zork integer'] });
    expect(await tally('parcels where type is null and plan_id is null and zork is null')).toBe(50);
  });

  test.runIf(dialect === 'sqlite')('times are written as the stored rows have them', async () => {
    const { db, schema, exec, tally } = await open({
      shelves: ['created_at datetime not null'],
      jars: ['created_at datetime not null'],
    });
    await exec('insert into shelves values (1, 1790000000)');
    await fill(db, schema);
    expect(await tally('jars where created_at between 1e9 and 2e9')).toBe(50);
  });

  test.runIf(dialect === 'sqlite')('a function that gives CURRENT_TIMESTAMP leaves room for a history', async () => {
    const { table, id, text } = each.kit;
    const jars = table('jars', {
      id: id(),
      createdAt: text()
        .notNull()
        .$defaultFn(() => sql`CURRENT_TIMESTAMP`),
    });
    const { db, rows } = await each.open({ jars });
    await fill(db, { jars });
    const times = (await rows(jars)).map(({ createdAt }) => createdAt);
    expect(times.filter((time) => !/^[\d-]{10} [\d:]{8}$/.test(time))).toEqual([]);
    expect(new Set(times).size).toBe(50);
  });

  test('a file has a size, and where it is stored is a guess', async () => {
    const { tally, report } = await filled({
      uploads: ['file_size integer not null default 0', 'storage_key text not null'],
    });
    expect(await tally('uploads where file_size = 0')).toBe(0);
    expect(report.guessed).toEqual(['uploads.storageKey names a file or a place that does not exist.']);
  });

  describe('a derived value agrees', () => {
    test('with its row', async () => {
      const { tally } = await filled({
        invoices: ['subtotal', 'tax', 'discount', 'total'].map((name) => `${name} integer not null`),
        tags: ['name text not null', 'normalized_name text not null'],
        rentals: [
          `rented_at ${dialect === 'sqlite' ? 'text' : 'timestamptz'} not null`,
          `returned_at ${dialect === 'sqlite' ? 'text' : 'timestamptz'}`,
        ],
      });
      expect(await tally('invoices where total <> subtotal + tax - discount or total < 0')).toBe(0);
      expect(await tally('tags where normalized_name <> lower(name)')).toBe(0);
      expect(await tally('rentals where returned_at < rented_at')).toBe(0);
    });

    test('with its parent', async () => {
      const { tally } = await filled({
        products: ['name text not null'],
        sales: [to('product', 'products'), 'product_name text not null'],
      });
      expect(await tally('sales join products on products.id = product_id and name = product_name')).toBe(50);
    });

    test('with its children', async () => {
      const { tally, report } = await filled({
        projects: ['task_count integer not null default 0', 'next_task_number integer not null default 1'],
        tasks: [to('project', 'projects'), 'number integer not null', 'unique (project_id, number)'],
        orders: ['total integer not null'],
        order_items: [to('order', 'orders'), 'quantity integer not null', 'unit_price integer not null'],
      });
      const ofTasks = (what) => `(select ${what} from tasks where project_id = projects.id)`;
      expect(await tally(`projects where task_count = ${ofTasks('count(*)')}`)).toBe(50);
      expect(await tally(`projects where next_task_number = ${ofTasks('coalesce(max(number), 0) + 1')}`)).toBe(50);
      const lines = '(select sum(quantity * unit_price) from order_items where order_id = orders.id)';
      expect(await tally(`orders where total <> ${lines}`)).toBe(0);
      expect(report.guessed).toEqual([]);
    });

    test("with the slug of one of its project's columns", async () => {
      const { tally } = await filled(
        {
          projects: ['name text not null'],
          board_columns: [to('project', 'projects'), 'slug text not null'],
          tasks: [to('project', 'projects'), "status text not null default 'open'"],
        },
        { counts: { projects: 3 } },
      );
      expect(
        await tally('tasks t where status in (select slug from board_columns where project_id = t.project_id)'),
      ).toBe(50);
    });

    test('or else is a guess', async () => {
      const { report } = await filled(
        { projects: ['task_count integer not null check (task_count < 2)'], tasks: [to('project', 'projects')] },
        { counts: { projects: 2 } },
      );
      expect(report.guessed).toEqual([expect.stringMatching(/^projects.taskCount .* could not be made to agree/)]);
    });

    test('unless a factory sets it, or its row was there before', async () => {
      const count = 'task_count integer not null';
      const { db, schema, valuesOf } = await open(
        { projects: [count], boards: [count], tasks: [to('project', 'projects'), to('board', 'boards')] },
        'insert into projects (task_count) values (7)',
      );
      await fill(db, schema, { factories: [defineFactory(schema.boards, { taskCount: 9 })] });
      expect([await valuesOf('task_count', 'projects'), await valuesOf('task_count', 'boards')]).toEqual([[7], [9]]);
    });
  });

  test('the guesses that decide access come first, and a factory settles one', async () => {
    const { db, schema } = await open({
      parcels: ['weirdness integer not null', 'carrier_type text not null', 'lane text not null'],
      users: ['email text not null', 'permission text not null'],
    });
    const { guessed } = await fill(db, schema, { factories: [defineFactory(schema.parcels, { lane: 'slow' })] });
    expect(guessed.map((sentence) => sentence.split(' ')[0])).toEqual([
      'users.permission',
      'parcels.carrierType',
      'parcels.weirdness',
    ]);
  });

  test('a name that fits many things is a guess', async () => {
    const { report, tally } = await filled({
      tiles: ['metric_name text not null', 'wallet_address text not null', 'width integer not null'],
      images: ['mailbox_address text not null', 'billing_address text not null', 'width integer not null'],
    });
    expect(report.guessed.map((sentence) => sentence.split(' ')[0])).toEqual([
      'tiles.metricName',
      'tiles.walletAddress',
      'tiles.width',
    ]);
    expect(await tally("images where mailbox_address like '%@%' and width >= 320")).toBe(50);
  });

  test.each(dialect === 'postgres' ? ['text', 'json'] : ['text'])(
    "the AI SDK's messages have a text part in %s, from either side",
    async (type) => {
      const { valuesOf, report } = await filled({ messages: ['role text not null', `parts ${type} not null`] });
      expect(await valuesOf('role', 'messages')).toEqual(['assistant', 'user']);
      expect(JSON.parse((await valuesOf('cast(parts as text)', 'messages'))[0])).toEqual([
        { type: 'text', text: expect.any(String) },
      ]);
      expect(report.guessed).toEqual([]);
    },
  );

  test('an encrypted value is a guess, and a hashed password is not', async () => {
    const { report } = await filled({
      vault_secrets: ['value text not null'],
      shops: ['token_enc text not null', 'encrypted_password text not null', 'is_encrypted boolean not null'],
    });
    expect(report.guessed.map((sentence) => sentence.split(' ')[0]).sort()).toEqual([
      'shops.tokenEnc',
      'vault_secrets.value',
    ]);
  });

  test.each([
    ['layouts', 'column_count integer', 'view_count integer'],
    ['meters', 'credits_consumed integer', 'age integer'],
    ['shops', 'seat_limit integer', 'quantity integer'],
    ['runs', 'protocol_version integer', 'version integer'],
    ['invoices', 'balance integer', 'total integer'],
    ['offers', 'expires_at bigint', 'created_at bigint'],
    ['reports', 'content_hash text', 'content text'],
    ['scripts', 'content text', 'name text'],
    ['calls', 'tool_name text', 'name text'],
    ['metrics', 'name text', 'description text'],
    ['brands', 'normalized_name text', 'city text'],
    ['shops', 'api_url text', 'website text'],
    ['shops', 'logo_url text', 'slug text'],
    ['shops', 'stripe_customer_id text unique', 'shop_id text unique'],
    ['shops', 'registry_id text unique', 'public_id text unique'],
    ['totps', 'secret text', 'label text'],
    ['shops', 'access_token text', 'share_token text'],
  ])('in %s, a name says too little about %s, and enough about %s', async (table, doubted, plain) => {
    const { report } = await filled({ [table]: [`${doubted} not null`, `${plain} not null`] }, { count: 3 });
    const property = doubted.split(' ')[0].replace(/_(.)/g, (_, letter) => letter.toUpperCase());
    expect(report.guessed.map((sentence) => sentence.split(' ')[0])).toEqual([`${table}.${property}`]);
  });

  test('a doubtful name comes after the other guesses, and is none where the column is optional', async () => {
    const { report, tally } = await filled({ parcels: ['checksum text not null', 'lane text not null', 'url text'] });
    expect(report.guessed.map((sentence) => sentence.split(' ')[0])).toEqual(['parcels.lane', 'parcels.checksum']);
    expect(await tally('parcels where url is not null')).toBeGreaterThan(0);
  });

  test('what the source decodes is the first guess, or else stays null or keeps its default', async () => {
    const source = makeProject({
      'app.ts': `import { parcels } from './schema.js';
        db.insert(parcels).values({ body: encrypt(a), note: encrypt(b), title: encrypt(c) });
        db.update(parcels).set({ extra: JSON.stringify(search) });
        declare const search: { start: string; lastSeen: string; range: { from: string } };`,
    });
    const columns = [
      'extra text not null',
      'lane text not null',
      'body text not null',
      'note text',
      "title text default ''",
    ];
    const { report, tally, valuesOf } = await filled({ parcels: columns }, { source: [source] });
    expect(report.guessed).toEqual([
      expect.stringMatching(/^parcels.body may not work .* made by encrypt\(\) in .*app.ts:2/),
      expect.stringMatching(/^parcels.lane/),
    ]);
    expect(await tally("parcels where note is null and title = ''")).toBe(50);
    const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT/);
    expect(JSON.parse((await valuesOf('extra', 'parcels'))[0])).toEqual({
      start: time,
      lastSeen: time,
      range: { from: time },
    });
  });

  test('a skipped table need not exist', async () => {
    const { db, schema, exec, tally } = await open({ shops: ['code_id text', 'opened_at text'], jars: [] });
    await exec('drop table shops');
    await fill(db, schema, { skip: ['shops'] });
    expect(await tally('jars')).toBe(50);
  });

  test('explain says that a factory throws', async () => {
    const { db, schema } = await open({ jars: ['title text'] });
    const factories = [defineFactory(schema.jars, { title: () => JSON.parse('{') })];
    expect((await explain(db, schema, { factories })).tables[0].error).toMatch(/jars.title.*JSON/);
  });

  test('explain tells where each column comes from, shows no secret, and writes nothing', async () => {
    const { db, schema, tally } = await open({
      shops: [],
      parcels: [
        to('shop', 'shops'),
        'email text not null',
        "size text not null check (size in ('s'))",
        "lane text not null default 'slow'",
        'title text not null',
        'zork text',
        'env text not null',
        'access_token text not null',
      ],
    });
    const factories = [defineFactory(schema.parcels, { title: 'Box' })];
    const { tables, guessed } = await explain(db, schema, { counts: { parcels: 7 }, factories });
    expect(tables.map(({ name, rows }) => [name, rows])).toEqual([
      ['shops', 50],
      ['parcels', 7],
    ]);
    expect(tables[1].columns.slice(1)).toMatchObject([
      { name: 'shopId', from: 'parent', because: 'It points at "shops".' },
      { name: 'email', from: 'name' },
      { name: 'size', from: 'type', samples: ['s'], values: ['s'] },
      { name: 'lane', from: 'default' },
      { name: 'title', from: 'factory', samples: ['Box'] },
      { name: 'zork', from: 'nothing', samples: [] },
      { name: 'env', from: 'guess' },
      { name: 'accessToken', from: 'guess', samples: [] },
    ]);
    expect(await tally('shops')).toBe(0);
    expect((await fill(db, schema, { factories })).guessed).toEqual(guessed);
  });
});
