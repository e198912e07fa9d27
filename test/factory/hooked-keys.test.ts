import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

const MODES = {
  async create(db, factory, count) {
    for (let i = 0; i < count; i++) await factory.create(db);
  },
  createMany: (db, factory, count) => factory.createMany(db, count),
  load: (db, factory, count) => factory.load(db, count),
  'a seeder': (db, factory, count) => runSeeders(db, { own: defineSeeder({ factory, count, when: 'always' }) }),
};
const CASES = ['afterBuild', 'beforeCreate'].flatMap((hook) => Object.keys(MODES).map((mode) => [hook, mode]));

onEachDatabase(({ kit, open }) => {
  const { table, id, integer, text, unique } = kit;
  const orgs = table('orgs', { id: id() });
  const projects = table('projects', { id: id(), orgId: ref(kit, () => orgs) });
  const tasks = table(
    'tasks',
    {
      id: id(),
      orgId: ref(kit, () => orgs),
      projectId: ref(kit, () => projects),
      position: integer().notNull(),
      code: text().notNull().unique(),
    },
    (t) => [unique().on(t.projectId, t.position)],
  );
  const [orgFactory, projectFactory] = [defineFactory(orgs), defineFactory(projects)];
  const taskFactory = defineFactory(tasks, { code: ({ seq }) => `T${seq}` });

  describe.each(CASES)('when %s sets a key in %s', (hook, mode) => {
    async function written(factory) {
      const { db, rows } = await open({ orgs, projects, tasks });
      await projectFactory.createMany(db, 3, { orgId: orgFactory });
      await MODES[mode](db, factory, 4);
      return { all: await rows(tasks), parents: await rows(projects) };
    }

    test('the tenant and the count follow the new parent, and nothing else is drawn again', async () => {
      let runs = 0;
      const { all } = await written(taskFactory[hook]((task) => void ((task.projectId = 2), runs++)));
      expect(all).toMatchObject([1, 2, 3, 4].map((n) => ({ orgId: 2, projectId: 2, code: `T${n}` })));
      expect([all.map(({ position }) => position).sort(), runs]).toEqual([[1, 2, 3, 4], 4]);
    });

    test('an unset parent follows the new tenant', async () => {
      const { all, parents } = await written(taskFactory[hook]((task) => void (task.orgId = 3)));
      expect(all.map(({ projectId }) => parents.find((one) => one.id === projectId).orgId)).toEqual([3, 3, 3, 3]);
    });

    test('a row follows its made parent to the new tenant', async () => {
      const moved = projectFactory[hook]((project) => ({ ...project, orgId: 2 }));
      const { all } = await written(taskFactory.set({ projectId: moved }));
      expect(all.map(({ orgId }) => orgId)).toEqual([2, 2, 2, 2]);
    });
  });
});
