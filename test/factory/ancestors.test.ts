import { describe, expect, test } from 'vitest';
import { defineFactory, defineSeeder, existing, fill, related, runSeeders } from '../../src/index.js';
import { after, oneOf } from '../../src/values/index.js';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref, tracker } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const schema = tracker(kit);
  const { users, orgs, members, projects, labels, tasks, taskLabels } = schema;
  const of = (name, layer?) => defineFactory(schema[name], layer);
  const seed = (db, factory, count) => runSeeders(db, { one: defineSeeder({ factory, count, when: 'always' }) });
  const titled = of('tasks', { title: ({ parent }) => `${parent(orgs).slug}/${parent(projects).code}` });
  const MISTITLED = `select t.id from tasks t join projects p on p.id = t."projectId" join organizations o on o.id = p."orgId"
    where t.title <> o.slug || '/' || p.code`;

  describe('parent()', () => {
    test('reads a parent that was made, named or drawn, or that the row is a child of', async () => {
      const { db, query, count } = await open(schema);
      const { projectId } = await titled.create(db);
      await titled.create(db, { projectId });
      await of('projects').has(titled, 2).createMany(db, 3);
      await of('projects').has(titled, 1).load(db, 150);
      await titled.set({ projectId: existing() }).createMany(db, 3);
      await seed(db, titled, 60);
      expect([await count(tasks), await query(MISTITLED)]).toEqual([221, []]);
    });

    test('asks for a chunk of parents at a time', async () => {
      const { db, query, statements } = await open(schema);
      await of('projects', { orgId: of('orgs') }).load(db, 3000);
      statements.length = 0;
      await seed(db, titled, 3000);
      const reads = statements.filter((text) => /^select.*from "(projects|organizations)"/s.test(text));
      expect(reads.length).toBeGreaterThan(0);
      expect(reads.length).toBeLessThan(70);
      expect(await query(MISTITLED)).toEqual([]);
    });

    test('reads an ancestor further up, and an earlier row of the same call', async () => {
      const { db, rows } = await open(schema);
      const nested = of('tasks', { title: ({ row, parent }) => (row.parentId ? `${parent(tasks).title}.` : 'root') });
      await seed(db, nested.rich(), 40);
      const all = await rows(tasks);
      const children = all.filter(({ parentId }) => parentId);
      expect(children.length).toBeGreaterThan(10);
      for (const { title, parentId } of children) expect(title).toBe(`${all.find(({ id }) => id === parentId).title}.`);
      const seen = [];
      await of('taskLabels', { labelId: ({ parent }) => void seen.push(parent(projects).id) }).create(db, {
        taskId: all[0].id,
      });
      expect(seen.at(-1)).toBe(all[0].projectId);
    });

    test('follows a made parent that is drawn again before it is written', async () => {
      const { db } = await open(schema);
      await of('orgs').createMany(
        db,
        ['a', 'b', 'c', 'd'].map((slug) => ({ slug })),
      );
      const orgId = of('orgs', { slug: oneOf(['a', 'b', 'c', 'd', 'e']) });
      expect((await of('projects', { orgId, code: ({ parent }) => parent(orgs).slug }).create(db)).code).toBe('e');
    });

    test("gives build a stub from the key's factory", () => {
      const project = of('projects', { code: 'WEB' });
      const row = of('tasks', {
        projectId: project,
        title: ({ parent }) => `${parent(projects).code}-${parent(projects).id}`,
      }).build();
      expect(row.title).toBe(`WEB-${row.projectId}`);
    });

    const toUser = () => ref(kit, () => users);
    const letters = kit.table('letters', {
      fromId: toUser(),
      toId: toUser(),
      orgId: optionalRef(kit, () => orgs),
      text: kit.text(),
    });

    test('takes via where several keys lead to the table', async () => {
      const { db } = await open({ users, orgs, letters });
      const letter = await defineFactory(letters, {
        text: ({ parent }) => parent(users, { via: 'toId' }).email,
      }).create(db);
      expect(letter.text).toBe(related(letter, users).find(({ id }) => id === letter.toId).email);
    });

    test.each([
      ['ambiguous', ({ parent }) => parent(users).email, /several ways.*via: 'fromId'/],
      ['no ancestor', ({ parent }) => parent(labels).name, /no chain of foreign keys leads from "letters" to "labels"/],
      ['null', ({ parent }) => parent(orgs).slug, /letters\.orgId is null/],
    ])('says why when it is %s, and nothing is written', async (_, text, message) => {
      const { db, count } = await open({ ...schema, letters });
      const factory = defineFactory(letters, { text });
      expect((await failure(factory.create(db))).message).toMatch(message);
      expect((await failure(() => factory.build())).message).toMatch(message);
      expect(await count(users)).toBe(0);
    });
  });

  describe('an inferred date of creation', () => {
    const EARLY = `select t.id from tasks t join projects p on p.id = t."projectId" join users u on u.id = t."assigneeId"
      left join tasks above on above.id = t."parentId"
      where t."createdAt" < p."createdAt" or t."createdAt" < u."createdAt" or t."createdAt" < above."createdAt"`;

    test('is after those of its parents, however it got them, and not in the future', async () => {
      const { db, query, rows } = await open(schema);
      await fill(db, schema);
      const { id } = await of('projects').has(of('tasks'), 5).create(db, { createdAt: new Date() });
      await of('tasks').createMany(db, 5, { projectId: id });
      await of('tasks', { projectId: of('projects') }).createMany(db, 20);
      await seed(db, of('tasks'), 2100);
      expect(await query(EARLY)).toEqual([]);
      expect((await rows(tasks)).filter(({ createdAt }) => createdAt > new Date())).toEqual([]);
    });

    test("is not before a parent that the database's clock stamped", async () => {
      const { users } = blog(kit);
      const notes = kit.table('notes', { userId: ref(kit, () => users), createdAt: kit.timestamp().notNull() });
      const { db, query } = await open({ users, notes });
      await defineFactory(users).has(defineFactory(notes), 2).createMany(db, 3);
      await defineFactory(users).has(defineFactory(notes), 1).load(db, 150);
      await defineFactory(notes).create(db);
      await seed(db, defineFactory(notes), 20);
      expect(
        await query('select 1 from notes n join users u on u.id = n."userId" where n."createdAt" < u."createdAt"'),
      ).toEqual([]);
    });

    test("after() follows a parent's column", async () => {
      const { db } = await open(schema);
      const createdAt = after(({ parent }) => parent(orgs).createdAt, { hours: 1 });
      const project = await of('projects', { createdAt }).create(db);
      const gap = project.createdAt - related(project, orgs)[0].createdAt;
      expect(gap >= 0 && gap <= 3_600_000).toBe(true);
    });
  });

  test('a number that is unique within a parent counts from 1 there, and goes on after the stored ones', async () => {
    const { db, rows } = await open(schema);
    const [{ id }] = await of('projects').has(of('tasks'), 30).createMany(db, 2);
    await of('tasks').create(db, { projectId: id });
    await of('tasks').createMany(db, 3, { projectId: id });
    await seed(db, of('tasks'), 40);
    for (const project of await rows(projects)) {
      const own = (await rows(tasks)).filter(({ projectId }) => projectId === project.id);
      expect(own.map(({ number }) => number).sort((a, b) => a - b)).toEqual(own.map((_, i) => i + 1));
    }
  });

  describe('has', () => {
    test('makes children through a join table, in the tenant of the row', async () => {
      const { db, rows } = await open(schema);
      const made = await of('tasks', { orgId: of('orgs') })
        .has(of('labels'), [{ name: 'bug' }, { name: 'ui' }])
        .createMany(db, 2);
      for (const task of made)
        expect(related(task, labels).map(({ name, orgId }) => [name, orgId])).toEqual([
          ['bug', task.orgId],
          ['ui', task.orgId],
        ]);
      expect(await rows(taskLabels)).toHaveLength(4);
    });

    test('links rows that exist, with recycle', async () => {
      const { db, count } = await open(schema);
      const stored = await of('labels').createMany(db, 3);
      await of('tasks', { orgId: stored[0].orgId }).has(of('labels'), 3).recycle(labels, stored).createMany(db, 4);
      expect([await count(labels), await count(taskLabels)]).toEqual([3, 12]);
    });

    test("takes the join table's factory as through", async () => {
      const { db, rows } = await open(schema);
      await of('orgs')
        .has(of('users'), 2, { through: of('members', { role: 'guest' }) })
        .create(db);
      expect((await rows(members)).map(({ role, userId }) => [role, userId])).toEqual([
        ['guest', 1],
        ['guest', 2],
      ]);
    });

    test('asks which of several join tables, and which key of one that joins a table to itself', async () => {
      const keys = (a, b) => ({ fromId: ref(kit, () => a), toId: ref(kit, () => b) });
      const [pins, follows] = [kit.table('pins', keys(tasks, labels)), kit.table('follows', keys(users, users))];
      const { db, rows, count } = await open({ ...schema, pins, follows });
      expect((await failure(of('tasks').has(of('labels')).create(db))).message).toMatch(
        /several tables.*pins, task_labels/,
      );
      expect((await failure(of('users').has(of('users'), 1, { through: follows }).create(db))).message).toMatch(
        /via: 'fromId'/,
      );
      expect(await count(users)).toBe(0);
      const { id } = await of('users').has(of('users'), 2, { through: follows, via: 'toId' }).create(db);
      expect((await rows(follows)).map(({ toId }) => toId)).toEqual([id, id]);
    });

    test('gives each row of a link table another far parent, as far as there are any', async () => {
      const { db, rows, count } = await open(schema);
      await of('orgs').has(of('members'), 5).createMany(db, 2);
      await seed(db, of('orgs').has(of('members'), 5), 3);
      const all = await rows(members);
      expect([distinctCount(all.map(({ orgId, userId }) => `${orgId} ${userId}`)), await count(users)]).toEqual([
        25, 5,
      ]);
      await of('orgs')
        .has(of('members', { userId: existing() }), 7)
        .create(db);
      expect([await count(members), await count(users)]).toEqual([32, 5]);
    });

    test('refuses a listed layer with a wrong column', async () => {
      expect((await failure(() => of('orgs').has(of('labels'), [{ nmae: 'x' }]))).code).toBe('UNKNOWN_COLUMN');
    });
  });
});
