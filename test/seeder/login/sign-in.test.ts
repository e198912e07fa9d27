import { pbkdf2Sync } from 'node:crypto';
import { compare, compareSync, hashSync } from 'bcryptjs';
import { admin, organization, username } from 'better-auth/plugins';
import { defaultAc } from 'better-auth/plugins/organization/access';
import { fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, isDrizzle1, onEachDatabase } from '../../support/databases.js';
import { betterAuthOn, betterAuthTables, inProjectWith, sessionOf } from '../../support/logins.js';
import { writeFiles } from '../../support/projects.js';

const [email, password] = ['me@example.com', 'open-sesame-42'];
const login = { email, password };

function isDjangoHash(hash) {
  const [name, rounds, salt, key] = hash.split('$');
  return (
    name === 'pbkdf2_sha256' && key === pbkdf2Sync(password, salt, Number(rounds), 32, 'sha256').toString('base64')
  );
}

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, boolean, timestamp } = kit;

  describe("a login's hash, without a project,", () => {
    async function filled(columns, stored = []) {
      const users = table('users', { id: id(), email: text().notNull(), ...columns });
      const { db, rows } = await open({ users });
      for (const password of stored) await db.insert(users).values({ email: 'other@example.com', password });
      inProjectWith({});
      const report = await fill(db, { users }, { count: 1, login });
      return { made: report.login, me: (await rows(users)).at(-1) };
    }

    test.each(['encrypted_password', 'password_digest'])("is bcrypt in Rails' %s", async (name) => {
      const { me } = await filled({ password: text(name) });
      expect(compareSync(password, me.password)).toBe(true);
    });

    test("is PBKDF2 in Django's table, where it signs in by username as staff", async () => {
      const { made, me } = await filled({
        password: text(),
        username: text().notNull().unique(),
        lastLogin: timestamp('last_login'),
        isStaff: boolean('is_staff').notNull(),
      });
      expect([isDjangoHash(me.password), me.isStaff, made.signInAs]).toEqual([true, true, me.username]);
    });

    test.each([
      ['bcrypt', hashSync('other', 4), (hash) => compareSync(password, hash)],
      ['PBKDF2', 'pbkdf2_sha256$870000$salt$digest', isDjangoHash],
    ])('is %s where the stored ones are', async (_, stored, accepts) => {
      expect(accepts((await filled({ password: text() }, ['!unusable', stored])).me.password)).toBe(true);
    });

    test.each([
      ['of another form', 'c0ffee'.repeat(11), 'a form that it does not know', 'INVALID_CONFIG'],
      ["furrow's own", `$2b$10$${'a1'.repeat(26)}z`, 'no hash is stored', 'MISSING_DEPENDENCY'],
      ['argon2', '$argon2id$v=19$m=65536,t=3,p=4$c2FsdA$aGFzaA', 'no argon2 library', 'MISSING_DEPENDENCY'],
    ])('is refused where the stored ones are %s', async (_, stored, words, code) => {
      expect((await failure(filled({ password: text() }, [stored]), code)).message).toContain(words);
    });
  });

  test.each([
    ['bcrypt', 'cost 10'],
    ['@node-rs/bcrypt', 'its own cost'],
    ['@node-rs/argon2', 'its own cost'],
  ])('a login is hashed by %s with %s', async (library, cost) => {
    const users = table('users', { id: id(), email: text().notNull(), passwordHash: text() });
    const { db, rows } = await open({ users });
    // The versions of a library that is left its own cost take that argument in different forms.
    const source = "exports.hash = async (text, cost) => text + ' with ' + (cost ? 'cost ' + cost : 'its own cost');";
    inProjectWith({ [library]: source });
    await fill(db, { users }, { count: 1, login });
    expect(await rows(users)).toMatchObject([{ email, passwordHash: `${password} with ${cost}` }]);
  });

  test("a login's credential has the issuer that Better Auth looks for, where accounts have one", async () => {
    const { user } = betterAuthTables(kit);
    const required = () => text().notNull();
    const account = table('account', {
      id: text().primaryKey(),
      userId: required().references(() => user.id),
      accountId: required(),
      providerId: required(),
      issuer: required(),
      password: text(),
    });
    const { db, rows } = await open({ user, account });
    await fill(db, { user, account }, { count: 3, login: { ...login, hash: () => 'hashed' } });
    expect((await rows(account)).filter((row) => row.password)).toMatchObject([
      { providerId: 'credential', issuer: 'local:credential' },
    ]);
  });

  // The adapter imports the release of Drizzle that is installed under its own name.
  describe.skipIf(isDrizzle1)("a login under Better Auth's configuration", () => {
    const tables = betterAuthTables(kit);

    /** In a project whose packages are not installed. */
    async function filled(options) {
      const { db, rows } = await open(tables);
      const root = inProjectWith({});
      writeFiles(root, {
        'auth.ts': `import { betterAuth } from 'better-auth'; import { magicLink, username } from 'better-auth/plugins';
          import bcrypt from 'bcrypt'; export const auth = betterAuth(${options});`,
      });
      const report = await fill(db, tables, { count: 3, login, source: '.' });
      return { made: report.login, rows, apiWith: (own) => betterAuthOn(db, dialect, tables, own) };
    }

    test('signs in with the bcrypt that is set there', async () => {
      const { apiWith } = await filled(
        '{ emailAndPassword: { enabled: true, password: { hash: (p) => bcrypt.hash(p, 10) } } }',
      );
      const verify = ({ password, hash }) => compare(password, hash);
      const api = apiWith({ emailAndPassword: { enabled: true, password: { verify } }, plugins: [organization()] });
      const headers = sessionOf(await api.signInEmail({ body: login, returnHeaders: true }));
      expect(await api.listOrganizations({ headers })).toHaveLength(1);
    });

    test("has one username, and its colleagues' second factors and OAuth clients are as the plugins read them", async () => {
      const twoFactor = table('two_factor', {
        id: text().primaryKey(),
        userId: text()
          .notNull()
          .references(() => tables.user.id),
        secret: text().notNull(),
        backupCodes: text().notNull(),
        verified: kit.boolean().default(true),
      });
      const oauthClient = table('oauth_client', {
        clientId: text().primaryKey(),
        redirectUris: (dialect === 'postgres' ? text().array() : text({ mode: 'json' })).notNull(),
        skipConsent: kit.boolean(),
      });
      const all = { ...tables, twoFactor, oauthClient };
      const { db, rows } = await open(all);
      const { login: made } = await fill(db, all, { count: 6, login: { ...login, hash: () => 'hashed' } });
      expect((await rows(tables.user)).find(({ email }) => email === made.email).displayUsername).toBe(made.username);
      expect((await rows(twoFactor)).map(({ verified }) => verified)).toEqual(Array(6).fill(false));
      expect((await rows(oauthClient))[0].redirectUris).toEqual(['https://example.com/callback']);
    });

    test.each([false, true])("finds its organization's other rows readable (demo: %s)", async (demo) => {
      const organizationRole = table('organization_role', {
        id: text().primaryKey(),
        organizationId: text()
          .notNull()
          .references(() => tables.organization.id),
        role: text().notNull(),
        permission: text().notNull(),
        createdAt: kit.createdAt(),
        updatedAt: timestamp(),
      });
      const all = { ...tables, organizationRole };
      const { db } = await open(all);
      await fill(db, all, { login, demo, counts: { organizationRole: 4, invitation: 10 } });
      const plugins = [organization({ ac: defaultAc, dynamicAccessControl: { enabled: true } }), admin()];
      const api = betterAuthOn(db, dialect, all, { emailAndPassword: { enabled: true }, plugins });
      const headers = sessionOf(await api.signInEmail({ body: login, returnHeaders: true }));
      const [{ id: organizationId }] = await api.listOrganizations({ headers });
      const query = { organizationId };

      const roles = await api.listOrgRoles({ headers, query });
      expect(roles.length).toBeGreaterThan(0);
      expect(roles.map(({ role }) => role)).not.toContain('owner');
      const { members, invitations } = await api.getFullOrganization({ headers, query });
      for (const { role } of [...members, ...invitations]) expect(role).toBeOneOf(['owner', 'admin', 'member']);
      const body = { organizationId, email: 'new@example.com', role: 'member' };
      expect((await api.createInvitation({ headers, body })).status).toBe('pending');
      expect((await api.listUsers({ headers, query: {} })).users.length).toBeGreaterThan(1);
      expect(await api.listUserAccounts({ headers })).toMatchObject([{ providerId: 'credential' }]);
    });

    test('signs in by username where only that plugin takes a password', async () => {
      const { made, apiWith } = await filled('{ plugins: [username()] }');
      const signedIn = await apiWith({ plugins: [username()] }).signInUsername({
        body: { username: made.signInAs, password },
      });
      expect(signedIn.user.email).toBe(email);
    });

    test('has no password where those are off, and says how people get in', async () => {
      const { made, rows } = await filled('{ plugins: [magicLink({})] }');
      expect(made).toMatchObject({ method: 'none', signInAs: null, note: expect.stringContaining('a magic link') });
      const me = (await rows(tables.user)).find((user) => user.email === email);
      expect((await rows(tables.member)).filter(({ userId }) => userId === me.id)).toMatchObject([{ role: 'owner' }]);
      expect((await rows(tables.account)).filter(({ providerId }) => providerId === 'credential')).toEqual([]);
    });

    test('names the line that switches passwords on at run time', async () => {
      const { made } = await filled('{ emailAndPassword: { enabled: Boolean(process.env.ON) } }');
      expect(made).toMatchObject({ signInAs: email, note: expect.stringContaining('auth.ts:2') });
    });

    test('is refused where the hasher is unknown', async () => {
      const filling = filled('{ emailAndPassword: { enabled: true, password: { hash: (p) => own(p) } } }');
      expect((await failure(filling, 'INVALID_CONFIG')).message).toMatch(/auth\.ts:2 hashes in a way of its own/);
    });
  });
});
