import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase, temporaryFolder } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

function fileOf(name, content) {
  const file = join(temporaryFolder(), name);
  writeFileSync(file, content);
  return file;
}

onEachDatabase(({ kit, open }) => {
  const { table, id, text } = kit;
  let touches = 0;
  const roles = table('roles', {
    id: id(),
    code: text().notNull(),
    label: text().notNull(),
    secret: text().notNull(),
    rights: kit.json(),
    since: kit.timestamp(),
    touched: kit.integer().$onUpdate(() => ++touches),
  });
  const members = table('members', { roleId: ref(kit, () => roles, { onDelete: 'cascade' }) });
  const nodes = table('nodes', { id: id(), name: text().notNull().unique(), parentId: optionalRef(kit, () => nodes) });
  const run = async (db, options) => (await runSeeders(db, { only: defineSeeder(options) })).seeders[0];

  describe('rows with a key', () => {
    const listed = (label) => [
      { code: 'admin', label, rights: { all: true }, since: new Date('2020-01-01') },
      { code: 'guest', label: 'Guest' },
    ];

    test('are updated in place while others point at them, and only where they differ', async () => {
      const { db, rows, count } = await open({ roles, members });
      await run(db, { table: roles, rows: listed('Admin'), key: ['code'] });
      await defineFactory(members).create(db, { roleId: 1 });
      const before = await rows(roles);
      expect(await run(db, { table: roles, rows: listed('Admin'), key: ['code'] })).toMatchObject({
        status: 'ran',
        reason: 'already up to date',
        rows: { roles: 0 },
      });
      expect(await rows(roles)).toEqual(before);

      const result = await run(db, { table: roles, rows: [...listed('Boss'), { code: 'new' }], key: ['code'] });
      expect(result.rows).toEqual({ roles: 2 });
      const after = await rows(roles);
      expect(after).toEqual([
        { ...before[0], label: 'Boss', touched: after[0].touched },
        before[1],
        expect.objectContaining({ id: 3, code: 'new' }),
      ]);
      expect(after[0].touched).toBeGreaterThan(before[1].touched);
      expect(await count(members)).toBe(1);
    });

    test.each([
      [[{ code: 'a' }, { code: 'a' }], /row 2.*'a' repeats the key of row 1/],
      [[{ label: 'a' }], /row 1, column "code"/],
    ])('must each have their own: %j', async (rows, message) => {
      const { db } = await open({ roles });
      expect((await failure(run(db, { table: roles, rows, key: ['code'] }))).message).toMatch(message);
    });
  });

  test('rows without a key are written once, and sequences pass their ids', async () => {
    const { db } = await open({ nodes });
    const options = { table: nodes, rows: [{ id: 40, name: 'a' }] };
    await run(db, options);
    expect((await run(db, options)).status).toBe('skipped');
    expect(await db.insert(nodes).values({ name: 'b' }).returning()).toMatchObject([{ id: 41 }]);
  });

  describe('a fixture file', () => {
    test('is converted by column type, and upserted', async () => {
      const { db, rows } = await open({ roles });
      const options = (label) => ({
        table: roles,
        file: fileOf('roles.csv', `\uFEFFCode;Label;Since\r\n007;${label};31.01.2024\r\n`),
        key: ['code'],
      });
      await run(db, options('First'));
      await run(db, options('Second'));
      expect(await rows(roles)).toMatchObject([{ id: 1, code: '007', label: 'Second', since: new Date('2024-01-31') }]);
    });

    test('may have rows that refer to each other in any order, however far apart, even in a loop', async () => {
      const { db, count } = await open({ nodes });
      const chain = Array.from({ length: 4500 }, (_, i) => `${i + 1},n${i},${i < 4499 ? i + 2 : ''}`);
      await run(db, {
        table: nodes,
        file: fileOf('nodes.csv', ['id,name,parent_id', '5001,a,5002', ...chain, '5002,b,5001'].join('\n')),
        key: ['id'],
      });
      expect(await count(nodes)).toBe(4502);
    });

    test.each([
      ['a repeated key', 'code,label\na,A\nb,B\na,C', /roles\.csv, line 4, column "code".*line 2/],
      ['a repeated unique value', 'id,code\n1,a\n1,b', /roles\.csv, line 3, column "id"/],
      [
        'a bad cell after a batch was written',
        `code,since\n${Array.from({ length: 2500 }, (_, i) => `c${i},2024-01-01\n`).join('')}z,soon`,
        /roles\.csv, line 2502.*since/,
      ],
    ])('with %s gives file, line and column, and writes nothing', async (_, content, message) => {
      const { db, count } = await open({ roles });
      expect(
        (await failure(run(db, { table: roles, file: fileOf('roles.csv', content), key: ['code'] }), 'INVALID_FIXTURE'))
          .message,
      ).toMatch(message);
      expect(await count(roles)).toBe(0);
    });
  });
});
