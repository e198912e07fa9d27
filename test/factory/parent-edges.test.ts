// Where two rules about a row's parents or cells meet, and one has to win.
import { eq } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, introspect, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

const seed = (db, factory, count) => runSeeders(db, { one: defineSeeder({ factory, count, when: 'always' }) });

onEachDatabase(({ kit, open }) => {
  const { table, id, text, primaryKey } = kit;
  const to = (target) => ref(kit, () => target);

  const orgs = table('organizations', { id: id() });
  const labels = table('labels', { id: id(), orgId: to(orgs) });
  const projects = table('projects', { id: id(), orgId: to(orgs) });
  const projectLabels = table('project_labels', { labelId: to(labels), projectId: to(projects) }, (t) => [
    primaryKey({ columns: [t.labelId, t.projectId] }),
  ]);
  const tenanted = { orgs, labels, projects, projectLabels };

  test('a seeder of a join table makes a parent that has no seeder, rather than cross tenants', async () => {
    const { db, rows } = await open(tenanted);
    await defineFactory(labels).create(db);
    await defineFactory(projects).create(db);
    await seed(db, defineFactory(projectLabels), 1);
    const [{ labelId, projectId }] = await rows(projectLabels);
    const orgOf = async (parents, key) => (await rows(parents)).find((row) => row.id === key).orgId;
    expect(await orgOf(labels, labelId)).toBe(await orgOf(projects, projectId));
  });

  test("a parent's factory that names its tenant by a function decides the tenant of the other parents", async () => {
    const { db, rows } = await open(tenanted);
    await defineFactory(orgs).createMany(db, 2);
    await defineFactory(projectLabels, {
      labelId: defineFactory(labels),
      projectId: defineFactory(projects, { orgId: () => 2 }),
    }).create(db);
    expect([await rows(labels), await rows(projects)]).toMatchObject([[{ orgId: 2 }], [{ orgId: 2 }]]);
  });

  test('the condition of existing() wins over the rows given to recycle', async () => {
    const { users, posts } = blog(kit);
    const { db } = await open({ users, posts });
    const member = await defineFactory(users).create(db);
    const admin = await defineFactory(users).create(db, { role: 'admin' });
    const post = await defineFactory(posts, { authorId: existing({ where: eq(users.role, 'admin') }) })
      .recycle(users, [member])
      .create(db);
    expect(post.authorId).toBe(admin.id);
  });

  test('a seeder closes a cycle that has an optional key only if no stored parent will do', async () => {
    const albums = table('albums', { id: id(), coverId: optionalRef(kit, () => photos) });
    const photos = table('photos', { id: id(), albumId: to(albums) });
    const { db, rows } = await open({ albums, photos });
    const covered = defineFactory(albums, { coverId: defineFactory(photos) });
    await seed(db, covered, 1);
    await seed(db, covered, 1);
    expect((await rows(photos)).map(({ albumId }) => albumId)).toEqual([1, 1]);
  });

  test("what a hook set stays, though the parent's key that its column was computed from changes", async () => {
    const halls = table('halls', { id: id() });
    const seats = table('seats', { id: id(), hallId: to(halls), label: text().notNull() });
    const { db } = await open({ halls, seats });
    const seat = await defineFactory(seats, {
      hallId: defineFactory(halls).beforeCreate((hall) => void (hall.id = 70)),
      label: ({ row }) => `Hall ${row.hallId}`,
    })
      .afterBuild((row) => void (row.label = 'Reserved'))
      .create(db);
    expect(seat).toMatchObject({ hallId: 70, label: 'Reserved' });
  });
});

onEachDatabase(({ open }) => {
  test('parent() finds a row whose key is spelled otherwise, where the collation allows that', async () => {
    const { db, exec } = await open();
    await exec(
      'create table authors (handle text collate nocase primary key, name text not null)',
      'create table notes (handle text not null references authors, byline text not null)',
      "insert into authors values ('ada', 'Ada Lovelace')",
    );
    const { authors, notes } = await introspect(db);
    const factory = defineFactory(notes, { handle: 'ADA', byline: ({ parent }) => parent(authors).name });
    expect((await factory.create(db)).byline).toBe('Ada Lovelace');
  });
}, 'sqlite');
