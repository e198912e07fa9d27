// Schemas that can be satisfied by construction: required keys point at earlier tables, and each CHECK has its own columns.
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { defineFactory, fill } from 'furrow';
import { expect, test } from 'vitest';
import { COLUMN_TYPES } from '../support/column-types.js';
import { onEachDatabase } from '../support/databases.js';

const COUNT = 12;
const NAMES = ['email', 'name', 'slug', 'price', 'created_at', 'status', 'country_code', 'url', 'rating', 'x'];

const CHECKS = [
  (a, _b, n) => `${a} between ${n} and ${n + 50}`,
  (a, b, n) => `${a} + ${Math.abs(n)} < ${b}`,
  (a, b) => `(${a} is null) <> (${b} is null)`,
  (a, b, n) => `${a} is null or (${b} is not null and ${b} in (${n}, ${n + 7}))`,
];

const tableSpec = fc.record({
  key: fc.constantFrom('serial', 'text', 'integer', 'composite'),
  columns: fc.uniqueArray(
    fc.record({ name: fc.constantFrom(...NAMES), type: fc.nat(), required: fc.boolean(), unique: fc.boolean() }),
    { selector: ({ name }) => name, maxLength: 5 },
  ),
  links: fc.array(
    fc.record({ target: fc.nat(5), required: fc.boolean(), unique: fc.boolean(), sharesTenant: fc.boolean() }),
    { maxLength: 3 },
  ),
  uniqueOverLinks: fc.boolean(),
  /** The kinds of rule that the database has, and the Drizzle schema leaves out. */
  hidden: fc.subarray(['notNull', 'unique', 'foreignKey', 'check']),
  checks: fc.array(fc.record({ form: fc.nat(CHECKS.length - 1), n: fc.integer({ min: -1000, max: 1000 }) }), {
    maxLength: 2,
  }),
});

function buildSchema(kit, dialect, specs, isWhole) {
  const tables = [];
  const idOf = ({ key }) => (key === 'text' ? kit.text() : kit.integer());
  specs.forEach((spec, position) => {
    const declares = (kind) => isWhole || !spec.hidden.includes(kind);
    const ifDeclared = (kind, rules) => (declares(kind) ? rules : []);
    const columns = {
      id:
        spec.key === 'serial' ? kit.id() : spec.key === 'composite' ? kit.integer().notNull() : idOf(spec).primaryKey(),
    };
    if (spec.key === 'composite') columns.tenant = kit.integer().notNull();
    for (const { name, type, required, unique } of spec.columns) {
      const types = Object.entries(COLUMN_TYPES[dialect]());
      const [typeName, [builder]] = types[type % types.length];
      if (required && declares('notNull')) builder.notNull();
      columns[name] =
        unique && declares('unique') && /^(integer|text|uuid|email|price|timestamp|seconds|inet)$/.test(typeName)
          ? builder.unique()
          : builder;
    }

    const links = spec.links.map((link, i) => {
      const target = link.target % specs.length;
      const isComposite = specs[target].key === 'composite';
      const shared = isComposite && link.sharesTenant && spec.key === 'composite';
      const names = [...(isComposite ? [shared ? 'tenant' : `tenant${i}`] : []), `link${i}`];
      for (const name of names) columns[name] ??= name.startsWith('link') ? idOf(specs[target]) : kit.integer();
      if (link.required && target < position && declares('notNull')) for (const name of names) columns[name].notNull();
      return { ...link, target, names, keys: isComposite ? ['tenant', 'id'] : ['id'] };
    });
    spec.checks.forEach(({ form }, i) => {
      for (const name of [`a${i}`, `b${i}`])
        columns[name] = form < 2 && declares('notNull') ? kit.integer().notNull() : kit.integer();
    });

    tables.push(
      kit.table(`t${position}`, columns, (t) => [
        ...(spec.key === 'composite' ? [kit.primaryKey({ columns: [t.tenant, t.id] })] : []),
        ...ifDeclared('foreignKey', links).map(({ target, names, keys }) =>
          kit.foreignKey({
            columns: names.map((name) => t[name]),
            foreignColumns: keys.map((key) => tables[target][key]),
          }),
        ),
        ...ifDeclared('unique', links)
          .filter(({ unique }) => unique)
          .map(({ names }) => kit.unique().on(...names.map((name) => t[name]))),
        ...(spec.uniqueOverLinks && declares('unique') && links.length > 1
          ? [kit.unique().on(...links.map((_, i) => t[`link${i}`]))]
          : []),
        ...ifDeclared('check', spec.checks).map(({ form, n }, i) =>
          kit.check(`check${i}`, sql.raw(CHECKS[form](`a${i}`, `b${i}`, n))),
        ),
      ]),
    );
  });
  return Object.fromEntries(tables.map((table, position) => [`t${position}`, table]));
}

onEachDatabase(({ kit, open, dialect }) => {
  test('random schemas are filled, and take a factory with no definition, under every constraint, declared or not', async () => {
    const { db, exec, query, count, create } = await open();
    const property = fc.asyncProperty(
      fc.array(tableSpec, { minLength: 1, maxLength: 6 }),
      fc.nat(),
      async (specs, seed) => {
        const schema = buildSchema(kit, dialect, specs, false);
        if (dialect === 'postgres') await exec('drop schema public cascade', 'create schema public');
        else
          await exec(
            'pragma foreign_keys = off',
            ...[0, 1, 2, 3, 4, 5].map((n) => `drop table if exists t${n}`),
            'pragma foreign_keys = on',
          );
        db.dialect.casing?.clearCache();
        await create(buildSchema(kit, dialect, specs, true));

        // The database enforces every constraint, so it is enough that the rows get in.
        await fill(db, schema, { count: COUNT, seed });
        for (const [position, table] of Object.values(schema).entries()) {
          const isBound = specs[position].uniqueOverLinks || specs[position].links.some(({ unique }) => unique);
          expect(await count(table)).toBeGreaterThanOrEqual(isBound ? 1 : COUNT);
          await defineFactory(table).createMany(db, 3);
          await defineFactory(table).rich().createMany(db, 3);
        }
        if (dialect === 'sqlite') expect(await query('pragma foreign_key_check')).toEqual([]);
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 25),
    });
  }, 3_600_000);
});
