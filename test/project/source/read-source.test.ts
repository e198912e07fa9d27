import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSource } from '../../../src/project/source/read-source.js';
import { readSchema } from '../../../src/schema/registry.js';
import { makeProject, writeFiles } from '../../support/projects.js';

const HEADS = {
  postgres: "import { integer, jsonb as json, pgTable as table, text } from 'drizzle-orm/pg-core';",
  sqlite: `import { integer, sqliteTable as table, text } from 'drizzle-orm/sqlite-core';
    const json = () => text({ mode: 'json' });`,
};
const TABLES = `
  export const parcels = table('parcels', { id: integer().primaryKey(), lane: text(), status: text().notNull(), priority: integer().notNull(),
    role: text(),
    tries: integer(), route: text(), extra: json(), title: text(), email: text(), apiKey: text(), trackingUrl: text() });
  export const vans = table('vans', { id: integer().primaryKey(), lane: text(), status: text().notNull(), route: text() });`;
const IMPORT = "import { parcels, vans } from './schema.js';";

describe.each(Object.keys(HEADS))('on %s', (dialect) => {
  async function application(files, tables = TABLES, at = 'src/schema.ts') {
    const root = makeProject({ [at]: HEADS[dialect] + tables, ...files });
    const schema = readSchema({ ...(await import(join(root, at))) });
    const notices: string[] = [];
    const read = (key, options = {}) =>
      Object.fromEntries(
        [...readSource({ schema, root, onNotice: (line) => notices.push(line), ...options })].flatMap(([id, columns]) =>
          [...columns].filter(([, one]) => one[key]).map(([property, one]) => [`${id}.${property}`, one[key]]),
        ),
      );
    return { root, notices, read };
  }
  const found = async (key, code, files = {}) =>
    (await application({ 'src/app.ts': IMPORT + code, ...files })).read(key);

  test('literals that a column is set to or compared with are its values, with their place', async () => {
    const { read } = await application({
      'src/app.ts': `import { parcels as p } from './schema.js'; import * as all from './schema.js'; throw new Error('run');
        db.insert(p)
          .values([{ lane: 'sea', priority: 2 }, { lane: isFar ? 'air' : 'sea' }]);
        db.update(all.vans).set({ status: 'parked' }).where(inArray(all.vans.status, ['away']));
        db.query.vans.findMany({ where: (van, { eq }) => eq(van.status, 'broken') });
        db.query.parcels.findMany({ where: { status: 'lost' } });`,
    });
    expect(read('values')).toEqual({
      'parcels.lane': ['sea', 'air'],
      'parcels.priority': [2],
      'parcels.status': ['lost'],
      'vans.status': ['parked', 'away', 'broken'],
    });
    expect(read('because')['parcels.priority']).toBe('it is set to 2 in src/app.ts:3');
  });

  test('a negation, a sentinel, a count and a special case of open text are no vocabulary, but a filter is noted', async () => {
    const code = `db.select().from(vans).where(and(ne(vans.status, 'gone'), not(eq(vans.status, 'sold')), eq(vans.lane, '')));
      db.insert(parcels).values({ status: 'unknown', tries: 0, lane: ask() ?? 'first' });
      db.update(parcels).set({ tries: 1, lane: 'second', role: 'admin' });`;
    expect(await found('values', code)).toEqual({});
    expect(await found('isFiltered', code)).toEqual({ 'vans.status': true, 'vans.lane': true });
  });

  test('nothing is taken for a secret, an address, a URL or a title', async () => {
    const code = `export const add = (word: 'a' | 'b') => db.insert(parcels).values({ title: word, email: word, apiKey: word, trackingUrl: word, lane: word });
      db.update(parcels).set({ title: JSON.stringify([]), apiKey: JSON.stringify([]) });`;
    expect(Object.keys(await found('because', code))).toEqual(['parcels.lane']);
  });

  test('free text that the code decodes or encodes is doubted, with its place', async () => {
    const code = `export const show = (parcel: typeof parcels.$inferSelect) => [JSON.parse(parcel.title ?? '{}'), trim(parcel.email)];
      export const open = (found) => [decryptSecret(found.apiKey!), atob(found.lane)];
      db.update(vans).set({ route: bytes.toString('base64'), lane: encodeURIComponent(ask()) });`;
    expect(await found('doubt', code)).toEqual({
      'parcels.title': 'it is read by JSON.parse() in src/app.ts:1',
      'parcels.apiKey': 'it is read by decryptSecret() in src/app.ts:2',
      'vans.route': 'it is made by bytes.toString() in src/app.ts:3',
    });
  });

  test('a name that the code looks for or restricts is doubted, and one that people search is not', async () => {
    const tables = ['parcels', 'vans', 'docks', 'crates', 'shops']
      .map((name) => `export const ${name} = table('${name}', { name: text(), title: text(), version: text() });`)
      .join('');
    const code = `import { parcels, vans, docks, crates, shops } from './schema.js';
      db.select().from(parcels).where(and(eq(parcels.name, 'Inbox'), eq(parcels.title, 'Untitled')));
      export const add = (name: 'a' | 'b') => db.insert(vans).values({ name });
      procedure.input(z.object({ name: z.string().regex(/^\\w+$/).max(9) })).mutation(({ input }) => db.insert(docks).values(input));
      db.select().from(crates).where(like(crates.name, '%Octets%'));
      db.select().from(shops).where(and(like(shops.name, ask()), eq(shops.version, ask())));`;
    const { read } = await application({ 'src/app.ts': code }, tables);
    expect(read('doubt')).toEqual({
      'parcels.name': 'the code looks for certain values in src/app.ts:2',
      'vans.name': 'the code allows only certain values in src/app.ts:3',
      'docks.name': 'it must match a pattern in src/app.ts:4',
      'crates.name': 'the code looks for certain values in src/app.ts:5',
      'shops.version': 'rows are looked up by it in src/app.ts:6',
    });
    expect(read('values')).toEqual({});
  });

  test('a comment gives way where the code writes a word of its own', async () => {
    const tables = `export const parcels = table('parcels', {
      status: text(), // 'new' | 'sent' | 'planned'
    });`;
    const code = `import { parcels } from './schema.js';
      db.insert(parcels).values({ status: 'new' }); db.update(parcels).set({ status: 'sent' });
      export const move = (status) => db.update(parcels).set({ status });`;
    const { read } = await application({ 'src/app.ts': code }, tables);
    expect(read('values')).toEqual({ 'parcels.status': ['new', 'sent'] });
  });

  test('types and validators are followed through aliases, index files and callbacks', async () => {
    const code = `import { Lane, type Job, moving } from '@/kinds';
      export function add({ state, ...rest }: Omit<Job, 'route'>, lane: Lane) {
        const row = { ...rest, lane, status: state };
        return db.insert(parcels).values(row);
      }
      procedure.input(moving).mutation(({ input }) => db.update(vans).set({ status: input.to }));
      app.post('/', zValidator('json', moving), (c) => db.update(vans).set({ lane: c.req.valid('json').by }));`;
    const files = {
      'src/kinds/index.ts': "export * from './all.js';",
      'src/kinds/all.ts': `export enum Lane { Air = 'AIR', Sea = 'SEA' }
        const STATES = ['new', 'sent'] as const;
        export interface Job { state: (typeof STATES)[number]; priority?: 1 | 5; route: 'a' | 'b' }
        export const moving = z.object({ to: z.enum(['in', 'out']).optional() }).extend({ by: z.nativeEnum(Lane) });`,
      'src/other.ts': "export enum Lane { Slow = 'SLOW', Fast = 'FAST' }",
    };
    expect(await found('values', code, files)).toEqual({
      'parcels.lane': ['AIR', 'SEA'],
      'parcels.priority': [1, 5],
      'parcels.status': ['new', 'sent'],
      'vans.lane': ['AIR', 'SEA'],
      'vans.status': ['in', 'out'],
    });
  });

  test('what a condition rules out is left out, and so is the other half of a pair', async () => {
    const code = `export function search(status: 'open' | 'mine' | 'late' | 'shut' | 'all') {
        if (status === 'late') return overdue();
        return status !== 'mine' && isReady ? eq(vans.status, status) : own();
      }
      for (const [lane, status] of [['air', 'new'], ['sea', 'old']]) db.insert(parcels).values({ lane, status });`;
    expect(await found('values', code)).toEqual({
      'vans.status': ['open', 'shut'],
      'parcels.lane': ['air', 'sea'],
      'parcels.status': ['new', 'old'],
    });
  });

  test('a document gets no text from the source, and no shape that only some of its writers give it', async () => {
    const code = `db.insert(parcels).values({ route: JSON.stringify({ token: 'live_123' }), extra: { floor: 1 } });
      db.update(parcels).set({ extra: { door: 2 } });`;
    expect(await found('json', code)).toEqual({ 'parcels.route': {} });
  });

  test("a row's comparisons go to its own table, and a lookalike's go nowhere", async () => {
    const code = `const load = () => db.select({ lane: vans.status }).from(vans).limit(1);
      const [van] = await load();
      if (van.lane === 'parked' || response.status === 'ok') stop();
      export function show(parcel: typeof parcels.$inferSelect) { switch (parcel.status) { case 'lost': } }
      export function other(vans, parcel) { db.insert(vans).values({ status: 'shadowed' }); return parcel.status === 'unsure'; }`;
    expect(await found('values', code)).toEqual({ 'vans.status': ['parked'], 'parcels.status': ['lost'] });
  });

  test("another database's table and an installed package's names give nothing", async () => {
    const { root, read } = await application({
      'package.json': '{ "type": "module", "dependencies": { "courier": "^1.0.0" } }',
      'src/app.ts': `${IMPORT} import { STATE } from 'courier'; db.insert(vans).values({ status: STATE });
        db.insert(parcels).values({ status: 'ours' });`,
      'src/state.ts': "export const STATE = 'unrelated';",
      'admin/package.json': '{}',
      'admin/schema.ts': HEADS[dialect] + TABLES,
      'admin/app.ts': `${IMPORT} db.insert(parcels).values({ status: 'theirs' }); db.query.vans.findMany({ where: { status: 'theirs' } });`,
    });
    expect(read('values', { schemaFiles: [join(root, 'src/schema.ts')] })).toEqual({ 'parcels.status': ['ours'] });
  });

  test("a validator counts where it has the table's name and its columns", async () => {
    const code = `export const createVanSchema = z.object({ lane: z.enum(['left', 'right']), route: z.string() });
      export const listVansSchema = z.object({ lane: z.enum(['all', 'some']), status: z.enum(['all', 'open']) });
      export const parcelSchema = z.object({ status: z.enum(['up', 'down']), host: z.string(), port: z.number() });
      export const rows = createInsertSchema(parcels, { lane: z.enum(['air', 'sea']) });`;
    expect(await found('values', code)).toEqual({ 'vans.lane': ['left', 'right'], 'parcels.lane': ['air', 'sea'] });
  });

  test('a list in a comment belongs to the column beside or below it', async () => {
    const tables = `export const rules = table('rules', {
      scope: text(), // 'all' | 'new'
      plain: text(),
      /** One of "cut" (the usual one), "copy" or "move". */
      deed: text(),
      pace: text(), // slow, brisk, fast
      stage: integer(), // 0 = off, 1 = on
      later: text(), // 'text' for now, and one day 'date' or 'time'
      prose: text(), // optional, unique
      shape: text(), // { side: 'left' | 'right' }
    });`;
    expect((await application({}, tables)).read('values')).toEqual({
      'rules.scope': ['all', 'new'],
      'rules.deed': ['cut', 'copy', 'move'],
      'rules.pace': ['slow', 'brisk', 'fast'],
      'rules.stage': [0, 1],
    });
  });

  test('JSON is found in text, with the shape that its types give', async () => {
    const code = `export const save = (stops: string[], extra: { floor: number; note?: Unknown }) =>
        db.insert(parcels).values({ route: JSON.stringify(stops), lane: JSON.stringify(anything), extra });
      const van = await db.query.vans.findFirst();
      const route = z.object({ miles: z.number().min(1) }).parse(JSON.parse(van?.route ?? '{}'));
      JSON.parse(response.status);`;
    expect(await found('json', code)).toEqual({
      'parcels.route': { type: 'array', items: { type: 'string' } },
      'parcels.lane': {},
      'parcels.extra': { type: 'object', properties: { floor: { type: 'number' } }, required: ['floor'] },
      'vans.route': { type: 'object', properties: { miles: { type: 'number', minimum: 1 } }, required: ['miles'] },
    });
  });

  test('tests, seeds, broken files and endless definitions are passed over', async () => {
    const write = (status) => `${IMPORT} db.insert(vans).values({ status: '${status}' });`;
    const { read } = await application({
      'src/app.ts': `${write('real')} type Tree = { more: Tree }; const a = b, b = { ...a, route: b.route };
        db.update(parcels).set(b); export const grow = (extra: Tree) => db.update(parcels).set({ extra });`,
      'src/app.test.ts': write('test'),
      'src/seed.ts': write('seed'),
      'src/broken.ts': `${write('broken')} const = (`,
      'src/deep.ts': `${write('deep')} ${'['.repeat(50_000)}`,
    });
    expect(read('because')).toEqual({ 'vans.status': "it is set to 'real' in src/app.ts:1" });
  });

  test('the source is read again only when a file that matters has new content', async () => {
    const files = {
      'src/app.ts': `${IMPORT} import { STATE } from './state.js'; db.insert(vans).values({ status: STATE });`,
      'src/state.ts': "export const STATE = 'old';",
    };
    const { root, notices, read } = await application(files);
    read('values');
    writeFiles(root, { ...files, 'src/page.ts': 'export const page = 1;' });
    expect([read('values'), notices.length]).toEqual([{ 'vans.status': ['old'] }, 1]);
    writeFiles(root, { 'src/state.ts': "export const STATE = 'new';" });
    expect([read('values'), notices.length]).toEqual([{ 'vans.status': ['new'] }, 2]);
    writeFiles(root, { 'src/page.ts': `${IMPORT} eq(vans.status, 'seen');` });
    expect(read('values')).toEqual({ 'vans.status': ['new', 'seen'] });
  });

  test('past the limit it keeps what it has, and says so each time', async () => {
    const padded = (i) => [`src/z${i}.ts`, `${IMPORT} eq(vans.id, 1); //${' '.repeat(990_000)}`];
    const { notices, read } = await application({
      ...Object.fromEntries(Array.from({ length: 25 }, (_, i) => padded(i))),
      'src/zz.ts': `${IMPORT} import { STATE } from './state.js'; db.insert(vans).values({ status: STATE });`,
      'src/state.ts': "export const STATE = 'kept';",
    });
    expect([read('values'), read('values')]).toEqual(Array(2).fill({ 'vans.status': ['kept'] }));
    expect(notices.filter((line) => /^Only \d+ MB of the source/.test(line))).toHaveLength(2);
  });
});
