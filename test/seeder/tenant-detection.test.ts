// "How it is found" in docs/tenants.md. No dialect changes these rules.
import { fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const columnFor = (target) => `${target.replace(/ies$/, 'y').replace(/s$/, '')}_id`;

  /** Takes the tables that each table points at, and gives the tenant and the members that `fill` reports. */
  async function foundIn(outline, options = {}) {
    const schema = {};
    for (const name of new Set([...Object.keys(outline), ...Object.values(outline).flat()])) {
      const keys = (outline[name] ?? []).map((target) => [columnFor(target), ref(kit, () => schema[target])]);
      schema[name] = kit.table(name, { id: kit.id(), ...Object.fromEntries(keys) });
    }
    const { db } = await open(schema);
    const { tenant, members } = await fill(db, schema, { count: 1, ...options });
    return [tenant, members];
  }

  const under = (parent, ...names) => Object.fromEntries(names.map((name) => [name, [parent]]));
  /** Five tables that lead to no tenant, so that two more are only a quarter of the schema. */
  const UNRELATED = under('planets', 'moons', 'craters', 'rings', 'storms');

  describe('where a quarter of the schema points at a table', () => {
    const twoUnder = (name) => ({ ...UNRELATED, ...under(name, 'invoices', 'reports') });

    test.each(['organizations', 'workspaces', 'teams', 'companies', 'tenants'])('%s are the tenant', async (name) => {
      expect(await foundIn(twoUnder(name))).toEqual([name, null]);
    });

    test.each(['projects', 'apps', 'stores'])('%s are not the tenant', async (name) => {
      expect(await foundIn(twoUnder(name))).toEqual([null, null]);
    });

    test('to have members is not enough', async () => {
      const outline = { ...UNRELATED, invoices: ['guilds'], guild_members: ['guilds', 'users'] };
      expect(await foundIn(outline)).toEqual([null, null]);
    });
  });

  describe('where most of the schema points at a table', () => {
    const allUnder = (name) => under(name, 'invoices', 'reports', 'folders');

    test.each(['projects', 'apps', 'stores'])('%s are the tenant', async (name) => {
      expect(await foundIn(allUnder(name))).toEqual([name, null]);
    });

    test('one of any name is the tenant only if it has members', async () => {
      expect(await foundIn(allUnder('guilds'))).toEqual([null, null]);
      const outline = { ...allUnder('guilds'), guild_members: ['guilds', 'users'] };
      expect(await foundIn(outline)).toEqual(['guilds', 'guild_members']);
    });

    test.each(['role', 'tag'])('a %s is not the tenant, though people are linked to it', async (noun) => {
      const [tenant] = await foundIn({ ...allUnder(`${noun}s`), [`user_${noun}s`]: [`${noun}s`, 'users'] });
      expect(tenant).not.toBe(`${noun}s`);
    });

    test('an app is not the tenant if it is an OAuth client', async () => {
      const apps = kit.table('apps', { id: kit.id(), redirectUri: kit.text() });
      const child = (name) => kit.table(name, { id: kit.id(), appId: ref(kit, () => apps) });
      const schema = { apps, invoices: child('invoices'), reports: child('reports') };
      expect((await fill((await open(schema)).db, schema, { count: 1 })).tenant).toBeNull();
    });
  });

  test('an organization that nothing points at is not the tenant', async () => {
    expect(await foundIn({ ...UNRELATED, organizations: ['planets'] })).toEqual([null, null]);
  });

  test('tables that point at the tenant through others count', async () => {
    const outline = { ...UNRELATED, folders: ['stores'], ...under('folders', 'invoices', 'reports', 'notes', 'files') };
    expect(await foundIn(outline)).toEqual(['stores', null]);
  });

  test.each([
    ['teams', 'companies'],
    ['companies', 'teams'],
    ['stores', 'teams'],
  ])('%s win over %s, where more tables point at them', async (more, fewer) => {
    const outline = { ...under(fewer, 'notes', 'files'), ...under(more, 'invoices', 'reports', 'folders', 'alerts') };
    expect(await foundIn(outline)).toEqual([more, null]);
  });

  describe('where no group qualifies', () => {
    const PERSONAL = { posts: ['users'], folders: ['users'] };

    test.each([
      ['attachments', 'users'],
      ['comments', null],
      ['follows', null],
      ['orders', null],
    ])('%s between a person and a post make the tenant %s', async (name, tenant) => {
      expect(await foundIn({ ...PERSONAL, [name]: ['users', 'posts'] })).toEqual([tenant, null]);
    });

    test("orders that involve nobody else's rows leave the user the tenant", async () => {
      expect(await foundIn({ ...PERSONAL, orders: ['users'] })).toEqual(['users', null]);
    });
  });

  test('an organization wins over the user, though more tables point at the user', async () => {
    const outline = {
      ...under('users', 'notes', 'folders', 'files'),
      ...under('organizations', 'invoices', 'reports'),
    };
    expect(await foundIn(outline)).toEqual(['organizations', null]);
  });

  describe('the members table', () => {
    const TEAMS = under('teams', 'invoices', 'reports');

    test.each(['members', 'memberships', 'team_users', 'users_to_teams'])('may be called %s', async (name) => {
      const outline = { ...TEAMS, notes: ['teams', 'users'], [name]: ['teams', 'users'] };
      expect(await foundIn(outline)).toEqual(['teams', name]);
    });

    test.each([
      ['is named for something else', { notes: ['teams', 'users'] }],
      ['is named for the tenant alone', { team_invitations: ['teams', 'users'] }],
      ['points at no person', { members: ['teams', 'planets'] }],
      ['does not point at the tenant', { members: ['planets', 'users'] }],
    ])('is not one that %s', async (_, tables) => {
      expect(await foundIn({ ...TEAMS, ...tables })).toEqual(['teams', null]);
    });
  });

  test.each([
    [{ tenant: 'barns', members: 'shifts' }, ['barns', 'shifts']],
    [{ members: 'notes' }, ['teams', 'notes']],
    [{ members: false }, ['teams', null]],
    [{ tenant: false }, [null, null]],
  ])('the options %o outrank what would be found', async (options, expected) => {
    const outline = { members: ['teams', 'users'], notes: ['teams', 'users'], shifts: ['barns', 'vets'] };
    expect(await foundIn(outline, options)).toEqual(expected);
  });
}, 'sqlite');
