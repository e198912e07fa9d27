import { defineFactory, defineSeeder, fill, introspect, reseed, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { chars, fromSchema, sample, secret, unique } from 'furrow/values';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';

onEachDatabase(({ kit, open, dialect }) => {
  const randomUuid = dialect === 'postgres' ? 'uuid default gen_random_uuid()' : 'text';
  const SECRETS = {
    sessions: ['id text primary key', 'token text not null unique'],
    verifications: ['identifier text not null', 'value text not null'],
    share_links: [`id ${randomUuid} primary key`, 'slug text not null', 'url text not null'],
    invitations: ['code text not null', `token ${randomUuid} not null`],
    api_keys: ['"key" text not null', 'key_hash text not null'],
    people: [
      'password text not null',
      'otp integer not null',
      'invite_code text not null',
      'totp_secret text not null',
    ],
    hooks: ["signing_secret text not null check (signing_secret like 'whsec%' and length(signing_secret) = 60)"],
  };
  const ORDINARY = {
    chat_sessions: ['id text primary key', 'tokens integer not null', 'token_type text not null'],
    countries: ['code text not null', 'storage_key text not null', 'checksum text not null'],
    settings: ['"key" text not null', 'value text not null'],
  };

  /** Each column's values, in the order of their text. */
  async function columnsAfter(tables, work) {
    const { db, exec, query } = await open();
    await exec(...Object.entries(tables).map(([name, columns]) => `create table ${name} (${columns})`));
    await work(db, await introspect(db));
    const found = {};
    for (const name of Object.keys(tables))
      for (const row of await query(`select * from ${name}`))
        for (const [column, value] of Object.entries(row)) (found[`${name}.${column}`] ??= []).push(String(value));
    return Object.fromEntries(Object.entries(found).map(([name, values]) => [name, values.sort()]));
  }
  const twice = async (tables, work) => [await columnsAfter(tables, work), await columnsAfter(tables, work)];
  const repeated = ([first, second]) =>
    Object.keys(first).filter((name) => first[name].some((one) => second[name].includes(one)));
  const filling = (options) => (db, tables) => fill(db, tables, { count: 3, ...options });
  const seeding = (options) => (db, tables) => {
    const seeders = Object.entries(tables).map(([name, table]) => [
      name,
      defineSeeder({ factory: defineFactory(table), count: 3 }),
    ]);
    return runSeeders(db, Object.fromEntries(seeders), options);
  };

  describe('inferred secrets', () => {
    test.each([
      ['fill', filling({ env: 'staging' })],
      ['seeders', seeding({ env: 'development' })],
      ["the environment test with secrets: 'random'", filling({ env: 'test', secrets: 'random' })],
    ])('differ between two databases under %s, and nothing else does', async (_, work) => {
      const both = await twice({ ...SECRETS, ...ORDINARY }, work);
      expect(Object.keys(both[0])).toHaveLength(24);
      expect(repeated(both).filter((name) => name.split('.')[0] in SECRETS)).toEqual([]);
      for (const name of Object.keys(both[0]).filter((one) => one.split('.')[0] in ORDINARY))
        expect(both[0][name]).toEqual(both[1][name]);
    });

    test.each([
      ['the environment test', filling({ env: 'test' })],
      ["secrets: 'repeatable'", filling({ env: 'staging', secrets: 'repeatable' })],
      ['a factory outside a run', (db, { sessions }) => (reseed(), defineFactory(sessions).createMany(db, 3))],
    ])('repeat under %s', async (_, work) => {
      const [first, second] = await twice({ sessions: SECRETS.sessions }, work);
      expect([first, first['sessions.token'].length]).toEqual([second, 3]);
    });

    test("repeat in a run inside a test's transaction, whatever NODE_ENV is", async () => {
      vi.stubEnv('NODE_ENV', 'development');
      onTestFinished(() => vi.unstubAllEnvs());
      const sessions = kit.table('sessions', { token: kit.text().notNull() });
      const { db } = await open({ sessions });
      const tokens = async (tx) => (await fill(tx, { sessions }, { count: 3 }), tx.select().from(sessions));
      const inTest = await withRollback(db, tokens);
      expect(await withRollback(db, tokens)).toEqual(inTest);
      expect(await tokens(db)).not.toEqual(inTest);
    });

    test("include secret() and a document's, but not the user's other functions", async () => {
      const document = fromSchema({ type: 'object', required: ['apiKey'], properties: { apiKey: { type: 'string' } } });
      const columns = ['a text', 'b text', 'c text', 'token text'];
      const layer = {
        a: secret(),
        b: secret(unique(chars('hex', 20))),
        c: (context) => document(context).apiKey,
        token: chars('hex', 20),
      };
      const both = await twice({ things: columns }, (db, { things }) =>
        filling({ env: 'staging', factories: [defineFactory(things, layer)] })(db, { things }),
      );
      expect(repeated(both)).toEqual(['things.token']);
      expect(both[0]['things.a'][0]).toMatch(/^[A-Za-z0-9]{32}$/);
    });

    test('a wrong option or length is refused', async () => {
      const { db } = await open();
      expect((await failure(runSeeders(db, {}, { secrets: 'yes' }))).message).toMatch(/'random' or 'repeatable'/);
      await failure(() => secret(0), 'INVALID_ARGUMENT');
      expect(sample(secret(12))).toBe(sample(secret(12)));
    });
  });

  describe('a table of signing keys', () => {
    const pair = () => ({ id: kit.id(), publicKey: kit.text().notNull(), privateKey: kit.text().notNull() });

    test.each(['jwks', 'auth_key_pairs'])('called %s stays empty, and the report says why', async (name) => {
      const keys = kit.table(name, pair());
      const { db, count, exec } = await open({ keys });
      await exec(`create table notes (id ${ID[dialect]})`);
      const { seeders } = await fill(db, await introspect(db));
      expect([await count(keys), seeders.find((one) => one.name === name).reason]).toEqual([
        0,
        expect.stringMatching(/signing keys/),
      ]);
    });

    test('is filled where counts or a factory names it', async () => {
      const [jwks, others] = [kit.table('jwks', pair()), kit.table('signing_keys', pair())];
      const { db, count } = await open({ jwks, others });
      await fill(db, { jwks, others }, { count: 4, counts: { jwks: 2 }, factories: [defineFactory(others)] });
      expect([await count(jwks), await count(others)]).toEqual([2, 4]);
    });
  });
});
