// `createMany` and `load` give the same rows. A seeder does too, unless a required key is left unset with no row above it
// to take: a seeder draws that parent, where the others make one.
import fc from 'fast-check';
import { defineFactory, defineSeeder, related, reseed, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

const PARENTS = {
  orgs: {},
  people: {},
  projects: { orgId: 'orgs' },
  tasks: { orgId: 'orgs', projectId: 'projects' },
  notes: { taskId: 'tasks', personId: 'people' },
};
const childrenOf = (name) => Object.keys(PARENTS).filter((child) => Object.values(PARENTS[child]).includes(name));

/** A factory of a table, as data. `above` holds the tables that it is under, through `has`. */
function graph(name, above, depth, leavesUnset) {
  const keys = Object.entries(PARENTS[name]).filter(([, target]) => !above.includes(target));
  const parent = (target) => graph(target, [], 0, leavesUnset);
  const children = depth > 0 ? childrenOf(name) : [];
  const child = (table) =>
    fc.record({
      graph: graph(table, [...above, name], depth - 1, leavesUnset),
      count: fc.constantFrom(1, 2, { min: 0, max: 3 }),
      isFunction: fc.boolean(),
    });
  return fc.record({
    name: fc.constant(name),
    label: fc.constantFrom('inferred', 'faker', 'small', 'row', 'layer'),
    hook: fc.constantFrom('none', 'none', 'afterBuild', 'beforeCreate', 'afterCreate'),
    parents: fc.record(
      Object.fromEntries(
        keys.map(([column, target]) => [column, leavesUnset ? fc.option(parent(target)) : parent(target)]),
      ),
    ),
    children: children.length > 0 ? fc.array(fc.oneof(...children.map(child)), { maxLength: 2 }) : fc.constant([]),
  });
}

const LABELS = {
  inferred: {},
  faker: { label: ({ faker }) => faker.string.alpha(8) },
  small: { label: ({ faker }) => `s${faker.number.int(20_000)}` },
  row: { label: ({ row, index }) => `r${row.id}.${index}` },
  layer: ({ seq }) => ({ label: `l${seq}` }),
};

onEachDatabase(({ kit, open, dialect }) => {
  const schema = {};
  for (const [name, keys] of Object.entries(PARENTS)) {
    const columns = Object.entries(keys).map(([column, target]) => [column, ref(kit, () => schema[target])]);
    const own = {
      id: kit.id(),
      label: kit.text().notNull().unique(),
      note: kit.text(),
    };
    schema[name] = kit.table(name, { ...own, ...Object.fromEntries(columns) });
  }

  function factoryOf({ name, label, hook, parents, children }, seen) {
    let factory = defineFactory(schema[name], LABELS[label]);
    for (const [column, parent] of Object.entries(parents))
      if (parent) factory = factory.set({ [column]: factoryOf(parent, seen) });
    for (const { graph, count, isFunction } of children) {
      const child = factoryOf(graph, seen);
      factory = factory.has(isFunction ? (row) => child.set({ note: row.label }) : child, count);
    }
    const family = (row) => Object.values(schema).map((table) => related(row, table).map(({ id }) => id));
    if (hook === 'afterCreate') return factory.afterCreate((row) => void seen.push([name, row.id, family(row)]));
    return hook === 'none' ? factory : factory[hook]((row, { faker }) => void (row.note = faker.string.alpha(4)));
  }

  const WAYS = {
    createMany: (db, factory, count) => factory.createMany(db, count),
    load: (db, factory, count) => factory.load(db, count),
    seeder: (db, factory, count) => runSeeders(db, { own: defineSeeder({ factory, count }) }),
  };

  test('random graphs of factories give the same rows, and show their hooks the same, in every kind of call', async () => {
    const { db, exec, rows } = await open(schema);
    const names = Object.keys(schema);
    const EMPTY =
      dialect === 'postgres'
        ? [`truncate ${names} restart identity`]
        : [
            'pragma foreign_keys = off',
            ...[...names, 'sqlite_sequence'].map((name) => `delete from ${name}`),
            'pragma foreign_keys = on',
          ];
    const cases = fc.tuple(fc.constantFrom(...names), fc.boolean()).chain(([name, leavesUnset]) =>
      fc.record({
        graph: graph(name, [], 2, leavesUnset),
        leavesUnset: fc.constant(leavesUnset),
        count: fc.constantFrom(1, 3, 110),
      }),
    );

    const property = fc.asyncProperty(cases, async ({ graph, leavesUnset, count }) => {
      const outcomes = [];
      for (const way of leavesUnset ? ['createMany', 'load'] : Object.keys(WAYS)) {
        const seen = [];
        await exec(...EMPTY);
        reseed();
        await WAYS[way](db, factoryOf(graph, seen), count);
        const tables = [];
        for (const table of Object.values(schema)) tables.push(await rows(table));
        outcomes.push(JSON.stringify({ tables, seen }));
      }
      expect(new Set(outcomes).size).toBe(1);
    });
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 15),
    });
  }, 3_600_000);
});
