import { inspect } from 'node:util';
import { compareSync } from 'bcryptjs';
import { admin, organization } from 'better-auth/plugins';
import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill, introspect } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, isDrizzle1, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';
import { betterAuthOn, betterAuthTables, inProjectWith, sessionOf } from '../support/logins.js';
import { SUPABASE_AUTH } from '../support/supabase.js';

const email = 'me@example.com';
const password = 'open-sesame-42';
const login = { email, password };
/** For tests that are not about hashing, which is slow. */
const quick = { ...login, hash: () => 'hashed' };

const rowsOf = (report) => Object.assign({}, ...report.seeders.map(({ rows }) => rows));
const meIn = (people) => people.find((person) => person.email === email);
const having = (rows, values) =>
  rows.filter((row) => Object.entries(values).every(([name, value]) => row[name] === value));

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer, boolean, timestamp, createdAt } = kit;
  const address = () => text().notNull().unique();
  const usersWith = (columns) => table('users', { id: id(), email: address(), ...columns });

  const users = usersWith({ name: text().notNull(), passwordHash: text().notNull(), createdAt: createdAt() });
  const teams = table('teams', { id: id(), name: text().notNull(), createdAt: createdAt() });
  const members = table('team_members', {
    id: id(),
    teamId: ref(kit, () => teams),
    userId: ref(kit, () => users),
    email: text(),
    role: kit.oneOf('team_role', ['member', 'owner']).notNull(),
    status: kit.oneOf('member_status', ['invited', 'active', 'removed']).notNull(),
    joinedAt: createdAt(),
  });
  const tasks = table('tasks', {
    id: id(),
    teamId: ref(kit, () => teams),
    authorId: ref(kit, () => users),
    createdAt: createdAt(),
  });
  const schema = { users, teams, members, tasks };

  describe('a login', () => {
    // The adapter imports the release of Drizzle that is installed under its own name.
    test.skipIf(isDrizzle1)('signs in to Better Auth, which lists the organization that it owns', async () => {
      const tables = betterAuthTables(kit);
      const { db, rows } = await open(tables);
      const report = await fill(db, tables, { count: 20, login: { email: 'Me@Example.com', password } });
      expect(report).toMatchObject({ tenant: 'organization', login: { email, created: true } });

      const api = betterAuthOn(db, dialect, tables, {
        emailAndPassword: { enabled: true, requireEmailVerification: true },
        plugins: [organization(), admin()],
      });
      const headers = sessionOf(await api.signInEmail({ body: login, returnHeaders: true }));
      const organizations = await api.listOrganizations({ headers });
      expect(organizations).toHaveLength(1);
      const full = await api.getFullOrganization({ headers, query: { organizationId: organizations[0].id } });
      expect(full.members.length).toBeGreaterThan(5);
      expect(full.members.find(({ user }) => user.email === email).role).toBe('owner');

      const other = (await rows(tables.user)).find((user) => user.email !== email && user.emailVerified);
      await expect(api.signInEmail({ body: { email: other.email, password } })).rejects.toThrow(
        /Invalid email or password/,
      );
      await expect(api.signInEmail({ body: { email, password: 'something-else' } })).rejects.toThrow(
        /Invalid email or password/,
      );
    });

    test('is the only account whose password bcrypt accepts, and that reaches no statement, event or report', async () => {
      const { db, rows, statements } = await open(schema);
      const events = [];
      const report = await fill(db, schema, { count: 4, login, onEvent: (event) => events.push(event) });
      const people = await rows(users);
      expect(people.filter(({ passwordHash }) => compareSync(password, passwordHash))).toEqual([meIn(people)]);
      expect(distinctCount(people.map(({ passwordHash }) => passwordHash))).toBe(4);
      expect(JSON.stringify([report, events, statements])).not.toContain(password);
    });

    test('gets a random password, which only the report has, if none is given', async () => {
      const { db, rows } = await open(schema);
      const { login: made } = await fill(db, schema, { count: 2, login: { email, hash: (text) => `#${text}` } });
      expect(made.password).toHaveLength(16);
      expect(meIn(await rows(users)).passwordHash).toBe(`#${made.password}`);
    });

    test('owns rows where people have no password', async () => {
      const users = usersWith({});
      const notes = table('notes', { id: id(), userId: ref(kit, () => users) });
      const { db, rows } = await open({ users, notes });
      const { login: made } = await fill(db, { users, notes }, { login: { email } });
      expect(made).toMatchObject({ email, created: true, method: 'none', hashedWith: null, signInAs: null });
      expect(made).not.toHaveProperty('password');
      expect(having(await rows(notes), { userId: meIn(await rows(users)).id }).length).toBeGreaterThan(4);
    });

    test('has a username where people have no email, and is found by it again', async () => {
      const users = table('users', { id: id(), username: text().notNull().unique(), password: text() });
      const { db, rows } = await open({ users });
      const run = async () => (await fill(db, { users }, { count: 3, login: quick })).login;
      expect([await run(), await run()]).toMatchObject([
        { username: 'me_example', signInAs: 'me_example', created: true },
        { created: false },
      ]);
      expect(having(await rows(users), { password: 'hashed' })).toMatchObject([{ username: 'me_example' }]);
    });

    test('signs in by its address where that is as unique as its username', async () => {
      const users = usersWith({ username: text().notNull().unique(), password: text() });
      const { db } = await open({ users });
      const { login: made } = await fill(db, { users }, { count: 1, login: quick });
      expect(made).toMatchObject({ username: 'me_example', signInAs: email });
    });

    test('gets the one row of its own in a table of passwords', async () => {
      const users = usersWith({});
      const passwords = table('passwords', { hash: text().notNull(), userId: ref(kit, () => users).unique() });
      const { db, rows } = await open({ users, passwords });
      await fill(db, { users, passwords }, { count: 4, login });
      const accepted = (await rows(passwords)).filter(({ hash }) => hash.length === 60 && compareSync(password, hash));
      expect(accepted).toMatchObject([{ userId: meIn(await rows(users)).id }]);
      expect(await rows(passwords)).toHaveLength(4);
    });

    test.each([
      ['the salt of its hash', () => text().notNull(), (hash) => hash.slice(0, 29)],
      ['no second salt', () => text().notNull().default(''), () => ''],
    ])('keeps %s in a salt column', async (_, salt, expected) => {
      const users = usersWith({ password: text(), salt: salt() });
      const { db, rows } = await open({ users });
      await fill(db, { users }, { count: 1, login });
      const [me] = await rows(users);
      expect(me.salt).toBe(expected(me.password));
    });

    test.each([1, 2, 3])('owns the largest tenant, is in no other, and has rows there (seed %i)', async (seed) => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { seed, counts: { users: 10, teams: 20 }, login: quick });
      const [people, memberships, all] = [await rows(users), await rows(members), await rows(tasks)];
      const me = meIn(people);
      const mine = having(memberships, { userId: me.id });
      expect(mine).toMatchObject([{ role: 'owner', status: 'active', joinedAt: me.createdAt }]);
      const sizes = (await rows(teams)).map(({ id }) => having(all, { teamId: id }).length);
      expect(having(all, { teamId: mine[0].teamId })).toHaveLength(Math.max(...sizes));
      expect(having(all, { authorId: me.id }).length).toBeGreaterThan(2);
      expect(having(all, { authorId: me.id, teamId: mine[0].teamId })).toEqual(having(all, { authorId: me.id }));
      expect(memberships.map(({ email }) => email)).toEqual(
        memberships.map(({ userId }) => having(people, { id: userId })[0].email),
      );
      expect(distinctCount(having(memberships, { role: 'owner', status: 'active' }).map(({ teamId }) => teamId))).toBe(
        20,
      );
    });

    test('has most rows where the user is the tenant, and leaves the others their one-to-one rows', async () => {
      const notes = table('notes', { id: id(), userId: ref(kit, () => users) });
      const folders = table('folders', { id: id(), userId: ref(kit, () => users) });
      const subscriptions = table('subscriptions', { id: id(), userId: ref(kit, () => users).unique() });
      const tables = { users, notes, folders, subscriptions };
      const { db, rows, count } = await open(tables);
      expect((await fill(db, tables, { login: quick })).tenant).toBe('users');
      expect(having(await rows(notes), { userId: meIn(await rows(users)).id }).length).toBeGreaterThan(10);
      expect(await count(subscriptions)).toBe(50);
    });

    test('has a subscription in its tenant, and not a third of them', async () => {
      const subscriptions = table('subscriptions', { id: id(), teamId: ref(kit, () => teams) });
      const { db, rows } = await open({ ...schema, subscriptions });
      await fill(db, { ...schema, subscriptions }, { login: quick });
      expect(having(await rows(subscriptions), { teamId: 1 }).length).toBeOneOf([1, 2, 3, 4]);
    });

    test.each([1, 2, 3])('has one subscription, which is running (seed %i)', async (seed) => {
      const subscriptions = table('subscriptions', {
        teamId: ref(kit, () => teams),
        status: kit.oneOf('billing', ['canceled', 'past_due', 'incomplete', 'active']).notNull(),
        cancelAtPeriodEnd: kit.boolean().notNull(),
        canceledAt: kit.timestamp(),
        endsAt: kit.timestamp().notNull(),
      });
      const { db, rows, count } = await open({ ...schema, subscriptions });
      await fill(db, { ...schema, subscriptions }, { seed, login: quick });
      const own = having(await rows(subscriptions), { teamId: 1 });
      expect(own).toMatchObject([{ status: 'active', cancelAtPeriodEnd: false, canceledAt: null }]);
      expect(own[0].endsAt.getTime()).toBeGreaterThan(Date.now());
      expect(await count(subscriptions)).toBe(50);
    });

    test('has an ordinary subscription where a CHECK refuses a running one', async () => {
      const subscriptions = table(
        'subscriptions',
        { teamId: ref(kit, () => teams), plan: text().notNull(), paused: kit.boolean().notNull() },
        (t) => [kit.check('on_hold', sql`${t.paused}`)],
      );
      const { db, rows } = await open({ ...schema, subscriptions });
      await fill(db, { ...schema, subscriptions }, { login: quick });
      expect(having(await rows(subscriptions), { paused: true })).toHaveLength(50);
    });

    test('is named by a subscription that has only a reference, and by its normalized email', async () => {
      const user = table('user', {
        id: text().primaryKey(),
        email: text().notNull(),
        normalizedEmail: text(),
        password: text(),
      });
      const subscription = table('subscription', { referenceId: text().notNull(), status: text() });
      const { db, rows } = await open({ user, subscription });
      await fill(db, { user, subscription }, { login: quick });
      const me = meIn(await rows(user));
      expect(me.normalizedEmail).toBe(email);
      expect(having(await rows(subscription), { referenceId: me.id })).toMatchObject([{ status: 'active' }]);
    });

    test("has its own tenant's owner role, where roles are rows, and leads a group that it is in", async () => {
      const [teamId, userId] = [() => ref(kit, () => teams), () => ref(kit, () => users)];
      const roles = table('roles', { id: id(), teamId: teamId(), name: text().notNull() });
      const memberships = table('memberships', { teamId: teamId(), userId: userId(), roleId: ref(kit, () => roles) });
      const squads = table('squads', { id: id(), teamId: teamId() });
      const squadMembers = table('squad_members', {
        id: id(),
        squadId: ref(kit, () => squads),
        userId: userId(),
        role: text(),
      });
      const tables = { users, teams, roles, memberships, squads, squadMembers };
      const { db, rows } = await open(tables);
      await fill(db, tables, { login: quick });
      const me = { userId: meIn(await rows(users)).id };
      const [mine] = having(await rows(memberships), me);
      expect(having(await rows(roles), { id: mine.roleId })).toMatchObject([{ name: 'Owner', teamId: mine.teamId }]);
      expect(having(await rows(squadMembers), me)[0].role).toBe('owner');
    });

    test('gets the most powerful of the stored roles, on its own row and in a table of grants', async () => {
      const roles = table('roles', { id: id(), name: text().notNull() });
      const roleId = () => ref(kit, () => roles);
      const people = table('users', { id: id(), email: text().notNull(), password: text(), roleId: roleId() });
      const userRoles = table('user_roles', { userId: ref(kit, () => people), roleId: roleId() });
      const { db, rows } = await open({ roles, people, userRoles });
      await db.insert(roles).values(['viewer', 'billing_admin', 'admin', 'editor'].map((name) => ({ name })));
      expect((await fill(db, { roles, people, userRoles }, { login: quick })).tenant).not.toBe('roles');
      const me = meIn(await rows(people));
      expect([me, ...having(await rows(userRoles), { userId: me.id })].map((row) => row.roleId)).toEqual([3, 3]);
    });

    test.each(['teams', 'workspaces'])('has the reseller that its tenant in %s has', async (name) => {
      const resellers = table('resellers', { id: id() });
      const resellerId = () => ref(kit, () => resellers);
      const people = table('users', { id: id(), email: text().notNull(), password: text(), resellerId: resellerId() });
      const tenants = table(name, { id: id(), resellerId: resellerId() });
      const memberships = table('memberships', { tenantId: ref(kit, () => tenants), userId: ref(kit, () => people) });
      const { db, rows } = await open({ resellers, people, tenants, memberships });
      await fill(db, { resellers, people, tenants, memberships }, { login: quick });
      const me = meIn(await rows(people));
      const [{ tenantId }] = having(await rows(memberships), { userId: me.id });
      expect(having(await rows(tenants), { id: tenantId })).toMatchObject([{ resellerId: me.resellerId }]);
    });

    test('goes to a table of credentials, where people have only handles', async () => {
      const accounts = table('accounts', { id: id(), handle: text().notNull() });
      const credentials = table('credentials', { email: text().primaryKey(), passwordHash: text().notNull() });
      const { db, rows } = await open({ accounts, credentials });
      await fill(db, { accounts, credentials }, { login: quick });
      expect(meIn(await rows(credentials)).passwordHash).toBe('hashed');
    });

    test('is in the largest tenant where a user names their own', async () => {
      const users = usersWith({
        password: text(),
        teamId: ref(kit, () => teams),
        role: text().notNull().default('member'),
      });
      const tasks = table('tasks', { id: id(), teamId: ref(kit, () => teams), authorId: ref(kit, () => users) });
      const { db, rows } = await open({ users, teams, tasks });
      await fill(db, { users, teams, tasks }, { login: quick });
      const me = meIn(await rows(users));
      expect(me.role).toBe('owner');
      expect(having(await rows(tasks), { teamId: me.teamId }).length).toBeGreaterThan(10);
    });

    test.each([
      ['must', ref],
      ['may', optionalRef],
    ])('founds one tenant in a demo, where a user %s name their own', async (_, key) => {
      const users = usersWith({ password: text(), teamId: key(kit, () => teams) });
      const tasks = table('tasks', { id: id(), teamId: ref(kit, () => teams), authorId: ref(kit, () => users) });
      const { db, rows } = await open({ users, teams, tasks });
      await db.insert(teams).values({ name: 'Internal' });
      const run = () => fill(db, { users, teams, tasks }, { demo: true, login: quick });
      await run();
      expect(meIn(await rows(users)).teamId).toBe(2);
      expect(rowsOf(await run())).toEqual({});
    });

    test('is verified, active, unlimited and an admin, whatever its factory would draw', async () => {
      const users = usersWith({
        password: text(),
        name: text(),
        emailVerified: boolean(),
        twoFactorEnabled: boolean(),
        deletedAt: timestamp(),
        deletedBy: optionalRef(kit, () => users),
        lockedUntil: integer(),
        failedAttempts: integer().notNull(),
        storageQuota: integer(),
        stripeCustomerId: text(),
        status: text().notNull().default('PENDING'),
        role: kit.oneOf('user_role', ['user', 'admin']).notNull(),
      });
      const { db, rows } = await open({ users });
      const factories = [defineFactory(users, { name: 'Ada', emailVerified: false, password: 'known' })];
      await fill(db, { users }, { count: 1, factories, login: quick });
      expect(await rows(users)).toEqual([
        {
          id: 1,
          email,
          password: 'hashed',
          name: 'Ada',
          emailVerified: true,
          twoFactorEnabled: false,
          deletedAt: null,
          deletedBy: null,
          lockedUntil: null,
          failedAttempts: 0,
          storageQuota: null,
          stripeCustomerId: null,
          status: 'ACTIVE',
          role: 'admin',
        },
      ]);
    });

    test('keeps the defaults of flags, numbers and words, and invents no word over one', async () => {
      const users = usersWith({
        password: text(),
        state: integer().notNull().default(0),
        passwordLogin: boolean().notNull().default(true),
        ldapEnabled: boolean().notNull().default(false),
        kind: kit.oneOf('user_kind', ['api', 'service', 'user']).notNull().default('user'),
        role: text().notNull().default('customer'),
        status: text().notNull().default('ok'),
      });
      const { db, rows } = await open({ users });
      for (const seed of [1, 2, 3])
        await fill(db, { users }, { seed, count: 0, login: { ...quick, email: `${seed}${email}` } });
      const defaults = {
        state: 0,
        passwordLogin: true,
        ldapEnabled: false,
        kind: 'user',
        role: 'customer',
        status: 'ok',
      };
      expect(await rows(users)).toMatchObject([defaults, defaults, defaults]);
    });

    test("takes its factory's words over invented ones, and its flags over defaults", async () => {
      const users = usersWith({ password: text(), role: text(), status: text(), beta: boolean().default(false) });
      const { db, rows } = await open({ users });
      const own = { role: 'teacher', status: 'enrolled', beta: true };
      await fill(db, { users }, { count: 1, factories: [defineFactory(users, () => own)], login: quick });
      expect(await rows(users)).toMatchObject([own]);
    });

    test("has no stored role where its membership's factory makes that null", async () => {
      const roles = table('roles', { id: id(), name: text().notNull() });
      const memberships = table('memberships', {
        teamId: ref(kit, () => teams),
        userId: ref(kit, () => users),
        roleId: optionalRef(kit, () => roles),
      });
      const tables = { users, teams, roles, memberships };
      const { db, rows } = await open(tables);
      await fill(db, tables, { count: 3, factories: [defineFactory(memberships, { roleId: null })], login: quick });
      expect(having(await rows(memberships), { userId: meIn(await rows(users)).id })).toMatchObject([{ roleId: null }]);
    });

    test('is made once, and keeps its password on a second run', async () => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { count: 5, login: quick });
      const again = await fill(db, schema, { count: 5, login: { ...login, hash: () => 'another' } });
      expect([again.login, rowsOf(again)]).toEqual([
        { email, created: false, method: 'password', username: null, hashedWith: null, signInAs: null },
        {},
      ]);
      expect(meIn(await rows(users)).passwordHash).toBe('hashed');
    });

    test.each(['me@example.com', 'Me@Example.COM', ' me@example.com'])(
      'that is stored as "%s" gets no twin and no membership',
      async (stored) => {
        const { db, rows } = await open(schema);
        await fill(db, schema, { count: 5 });
        await defineFactory(users).create(db, { email: stored });
        const before = [await rows(users), await rows(members)];
        expect((await fill(db, schema, { login: quick })).login.created).toBe(false);
        expect([await rows(users), await rows(members)]).toEqual(before);
      },
    );

    test('joins the largest tenant of a database that is full, and changes no row', async () => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { count: 12 });
      const [people, memberships] = [await rows(users), await rows(members)];
      expect(rowsOf(await fill(db, schema, { login: quick }))).toEqual({ users: 1, team_members: 1 });
      expect((await rows(users)).slice(0, -1)).toEqual(people);
      expect(await rows(members)).toEqual([
        ...memberships,
        expect.objectContaining({ teamId: 1, userId: 13, role: 'owner' }),
      ]);
    });

    test.each([
      ['only', { only: ['tasks'], count: 5 }],
      ['counts of 0', { count: 0 }],
      ['counts of 1', { count: 1 }],
      ['one person', { count: 5, counts: { users: 1 } }],
      ['keepGoing', { keepGoing: true, count: 5, factories: [defineFactory(tasks, { teamId: -1 })] }],
    ])('owns a tenant under %s', async (_, options) => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { ...options, login: quick });
      expect((await rows(members))[0]).toMatchObject({ userId: meIn(await rows(users)).id, teamId: 1, role: 'owner' });
    });

    test('keeps to the tenant that a sign-up trigger gives it', async () => {
      const { db, exec, rows } = await open(schema);
      const work = `insert into teams (name) values ('Personal');
        insert into team_members ("teamId", "userId", role, status) values ((select max(id) from teams), new.id, 'owner', 'active');`;
      const trigger = 'create trigger signed_up after insert on users for each row';
      await (dialect === 'sqlite'
        ? exec(`${trigger} begin ${work} end`)
        : exec(
            `create function add_team() returns trigger language plpgsql as $$ begin ${work} return new; end $$`,
            `${trigger} execute function add_team()`,
          ));
      await fill(db, schema, { counts: { users: 10 }, login: quick });
      const mine = having(await rows(members), { userId: meIn(await rows(users)).id });
      expect(mine).toMatchObject([{ role: 'owner' }]);
      expect(having(await rows(tasks), { teamId: mine[0].teamId }).length).toBeGreaterThan(10);
    });

    test('is made through the tables of introspect', async () => {
      const { db, rows } = await open(schema);
      await fill(db, await introspect(db), { count: 5, login: quick });
      expect(having(await rows(members), { userId: meIn(await rows(users)).id })).toMatchObject([{ role: 'owner' }]);
    });

    test('is not made in a dry run, and gets no membership in a skipped table', async () => {
      const { db, count } = await open(schema);
      expect((await fill(db, schema, { dryRun: true, login: quick })).login).toBeUndefined();
      expect(await count(users)).toBe(0);
      await fill(db, schema, { count: 5, skip: [members], login: quick });
      expect([await count(users), await count(members)]).toEqual([5, 0]);
    });
  });

  describe('a login that cannot be made', () => {
    async function refusal(tables, options, code) {
      const { db, count } = await open(tables);
      const error = await failure(fill(db, tables, { count: 3, login, ...options }), code);
      for (const one of Object.values(tables)) expect(await count(one)).toBe(0);
      expect(inspect(error, { depth: 9 })).not.toContain(password);
      return error.message;
    }

    test('says that there are no users, or that they are skipped', async () => {
      expect(await refusal({ teams }, {}, 'INVALID_ARGUMENT')).toContain('no table of users');
      expect(await refusal(schema, { skip: [users] }, 'INVALID_ARGUMENT')).toContain('listed in skip');
    });

    test('says that there is no hasher', async () => {
      inProjectWith({});
      expect(await refusal(schema, {}, 'MISSING_DEPENDENCY')).toMatch(
        /users\.passwordHash.*no bcrypt or argon2.*Set hash/,
      );
    });

    test('says that there are two kinds of hasher', async () => {
      inProjectWith({ bcrypt: '', argon2: '' });
      expect(await refusal(schema, {}, 'INVALID_CONFIG')).toMatch(/has bcrypt and argon2.*Set hash/);
    });

    test('says that its library does not load', async () => {
      inProjectWith({ argon2: "throw new Error('No native build')" });
      expect(await refusal(schema, {}, 'MISSING_DEPENDENCY')).toMatch(/cannot load argon2: No native build.*Set hash/);
    });

    test('says why its hash failed, without the password', async () => {
      const hash = (given) => Promise.reject(Object.assign(new Error(`${given} is too weak`), { given }));
      expect(await refusal(schema, { login: { ...login, hash } }, 'INVALID_CONFIG')).toContain('*** is too weak');
      expect(await refusal(schema, { login: { ...login, hash: () => {} } }, 'INVALID_ARGUMENT')).toContain(
        'must return a text',
      );
    });

    test('ends a run that keeps going, and hides a password that the refused row held', async () => {
      const refuse = (row) => {
        throw new Error(JSON.stringify(row));
      };
      const options = {
        keepGoing: true,
        factories: [defineFactory(users).afterBuild(refuse)],
        login: { ...login, hash: String },
      };
      expect(await refusal(schema, options, 'FACTORY_FAILED')).toContain('"passwordHash":"***"');
    });

    test.each([{ email: password, password }, { email, password: '' }, { ...login, hash: password }, password])(
      'is refused as %j',
      async (login) => {
        await refusal({ users }, { login }, 'INVALID_ARGUMENT');
      },
    );
  });
});

const SUPABASE = [
  ...SUPABASE_AUTH,
  `create table profiles (
    id uuid primary key references auth.users, full_name text, onboarded boolean not null default false,
    created_at timestamptz not null default now())`,
  'create table notes (id serial primary key, author_id uuid not null references profiles, created_at timestamptz not null default now())',
  `create function add_profile() returns trigger language plpgsql as $$
    begin insert into public.profiles (id) values (new.id); return new; end $$`,
  'create trigger signed_up after insert on auth.users for each row execute function add_profile()',
];

onEachDatabase(({ open, driver }) => {
  // PGlite has pgcrypto only where it is loaded.
  describe.skipIf(driver === 'pglite')('a login in a database with pgcrypto', () => {
    test('is accepted by crypt(), and reported as a guess', async () => {
      const users = pg.pgTable('users', { id: pg.serial().primaryKey(), email: pg.text(), password: pg.text() });
      const logged = [];
      const { db, exec, query } = await open({ users }, { logger: { logQuery: (...query) => logged.push(query) } });
      await exec('create extension pgcrypto');
      inProjectWith({});
      const report = await fill(db, { users }, { count: 1, login });
      expect(await query(`select email from users where password = crypt('${password}', password)`)).toEqual([
        { email },
      ]);
      expect(report.login).toMatchObject({ signInAs: null, note: expect.stringContaining('Set hash') });
      expect(logged.filter(([, params]) => params.includes(password))).toEqual([]);
    });

    const profiles = pg.pgTable('profiles', {
      id: pg.uuid().primaryKey(),
      onboarded: pg.boolean().notNull().default(false),
      createdAt: pg.timestamp('created_at', { withTimezone: true }).notNull().defaultNow(),
    });
    const notes = pg.pgTable('notes', {
      id: pg.serial().primaryKey(),
      authorId: pg
        .uuid('author_id')
        .notNull()
        .references(() => profiles.id),
    });

    test.each([
      ['introspect', (db) => introspect(db)],
      ['a schema that leaves them out', () => ({ profiles, notes })],
    ])("has Supabase's rows and the profile of its trigger, through %s", async (_, schemaOf) => {
      const { db, exec, query } = await open();
      await exec(...SUPABASE);
      inProjectWith({});
      await fill(db, await schemaOf(db), { count: 10, counts: { notes: 40 }, login });
      const [me, ...others] = await query(`select * from auth.users where encrypted_password is not null`);
      expect(others).toEqual([]);
      expect(compareSync(password, me.encrypted_password)).toBe(true);
      expect(me).toMatchObject({
        email,
        aud: 'authenticated',
        role: 'authenticated',
        instance_id: '00000000-0000-0000-0000-000000000000',
        confirmed_at: expect.anything(),
        confirmation_token: '',
        email_change: '',
        banned_until: null,
        deleted_at: null,
      });
      expect(await query('select * from auth.identities')).toMatchObject([
        { user_id: me.id, provider: 'email', provider_id: me.id, email, identity_data: { sub: me.id } },
      ]);
      expect(await query('select id from profiles')).toHaveLength(10);
      expect(await query(`select onboarded, created_at from profiles where id = '${me.id}'`)).toEqual([
        { onboarded: true, created_at: me.created_at },
      ]);
      expect((await query(`select id from notes where author_id = '${me.id}'`)).length).toBeGreaterThan(7);
    });
  });
}, 'postgres');
