import { organization, username } from 'better-auth/plugins';
import { defineFactory } from 'furrow';
import { createLogin, withCleanup } from 'furrow/testing';
import { expect, test } from 'vitest';
import { Database } from '../../src/database/database.js';
import { connect, distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { betterAuthOn, betterAuthTables, sessionOf } from '../support/logins.js';
import { to, withTables } from '../support/plain-tables.js';

const hash = (password) => `hashed ${password}`;
const USERS = ['email text not null unique', 'password text', "role text not null default 'user'"];
const PAIR = [to('organization', 'organizations'), to('user', 'users')];

onEachDatabase((context) => {
  const { kit, open, dialect } = context;
  const tracker = (more = {}, ...rows) =>
    withTables(
      context,
      {
        users: USERS,
        organizations: ['name text not null'],
        members: [...PAIR, 'role text not null'],
        notes: PAIR,
        ...more,
      },
      ...rows,
    );
  const withRoles = (roles, ...rows) =>
    withTables(
      context,
      { users: USERS, organizations: [], roles, members: [...PAIR, to('role', 'roles')], notes: PAIR },
      ...rows,
    );

  test('Better Auth signs it in, by email and by username, as the owner of one empty organization', async () => {
    const schema = betterAuthTables(kit);
    const { db, count } = await open(schema);
    const api = betterAuthOn(db, dialect, schema, {
      emailAndPassword: { enabled: true },
      plugins: [organization(), username()],
    });
    await withCleanup(db, async (own) => {
      const [login] = await Promise.all([createLogin(own, schema), createLogin(own, schema)]);
      await api.signInUsername({ body: { username: login.username, password: login.password } });
      const headers = sessionOf(await api.signInEmail({ body: login, returnHeaders: true }));
      expect(await api.listOrganizations({ headers })).toMatchObject([{ id: login.tenant.id }]);
      const { members } = await api.getFullOrganization({ headers, query: { organizationId: login.tenant.id } });
      expect(members).toMatchObject([{ userId: login.user.id, role: 'owner' }]);
    });
    for (const table of Object.values(schema)) expect(await count(table)).toBe(0);
  });

  test('each call gives a new account and a new tenant, and touches no stored one', async () => {
    const { db, schema, query, tally } = await tracker();
    await defineFactory(schema.members).create(db, { role: 'older' });
    const logins = await Promise.all([1, 2, 3].map(() => createLogin(db, schema, { hash })));
    expect(distinctCount(logins.flatMap(({ email, password, tenant }) => [email, password, tenant.id]))).toBe(9);
    for (const { email, password, user, tenant } of logins) {
      expect(user).toMatchObject({ email, password: hash(password), role: 'user' });
      expect(await query(`select user_id, role from members where organization_id = ${tenant.id}`)).toMatchObject([
        { user_id: user.id, role: 'owner' },
      ]);
    }
    expect([await tally('users'), await tally('organizations'), await tally('notes')]).toEqual([4, 4, 0]);
  });

  test.runIf(dialect === 'sqlite')('the application can write while the password is hashed', async () => {
    const { db, schema, url, tally } = await tracker();
    const application = await connect('better-sqlite3', url);
    const slowHash = async (password) => {
      await application.exec("insert into organizations (name) values ('Theirs')");
      return hash(password);
    };
    await createLogin(db, schema, { hash: slowHash });
    expect(await tally('organizations')).toBe(2);
  });

  test('it takes an email, a password, a role and factories', async () => {
    const { db, schema, valuesOf } = await tracker();
    const factories = [
      defineFactory(schema.organizations, { name: 'Acme' }),
      defineFactory(schema.members, { role: 'guest' }),
    ];
    const login = await createLogin(db, schema, {
      email: 'Ada@example.com',
      password: 'sesame',
      hash,
      role: 'viewer',
      factories,
    });
    expect(login).toMatchObject({
      email: 'ada@example.com',
      username: null,
      user: { password: 'hashed sesame' },
      tenant: { name: 'Acme' },
    });
    expect(await valuesOf('role', 'members')).toEqual(['viewer']);
  });

  test("without members, the role is the account's", async () => {
    const { db, schema } = await withTables(context, { users: USERS });
    expect(await createLogin(db, schema, { hash })).toMatchObject({ user: { role: 'user' }, tenant: null });
    expect(await createLogin(db, schema, { hash, role: 'admin' })).toMatchObject({ user: { role: 'admin' } });
  });

  test('a role that is a row is found by its name, and one that had to be made outlives the test', async () => {
    const { db, schema, valuesOf } = await withRoles(
      ['name text not null unique'],
      "insert into roles (name) values ('Editor')",
    );
    await withCleanup(db, async (own) => {
      for (const role of [undefined, undefined, 'editor']) await createLogin(own, schema, { hash, role });
      expect(await valuesOf('lower(name)', 'members join roles on roles.id = role_id')).toEqual(['editor', 'owner']);
    });
    expect(await valuesOf('lower(name)', 'roles')).toEqual(['editor', 'owner']);
    expect(await valuesOf('id', 'users')).toEqual([]);
  });

  test('where each tenant has roles of its own, it gets one there', async () => {
    const { db, schema, tally } = await withRoles([PAIR[0], 'name text not null']);
    await createLogin(db, schema, { hash });
    await createLogin(db, schema, { hash });
    const own =
      "members m join roles r on r.id = role_id and r.organization_id = m.organization_id where lower(name) = 'owner'";
    expect([await tally(own), await tally('organizations')]).toEqual([2, 2]);
  });

  test('it refuses a stored address, a role that has no place, bad options and a protected database', async () => {
    const { db, schema, tally } = await withTables(context, { users: USERS.slice(0, 2) });
    await createLogin(db, schema, { hash, email: 'ada@example.com' });
    for (const options of [
      { email: 'ADA@example.com' },
      { role: 'admin' },
      { role: 3 },
      { email: 'ada' },
      { pasword: 'x' },
      { source: 3 },
    ])
      await failure(createLogin(db, schema, { hash, ...options }), 'INVALID_ARGUMENT');
    await Database.of(db).setProtected(true);
    await failure(createLogin(db, schema, { hash }), 'PROTECTED');
    expect(await tally('users')).toBe(1);
  });
});
