// What a row reads of its parents and of its own columns, and what follows when one of those changes.
import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, related, runSeeders } from 'furrow';
import { oneOf } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';
import { optionalRef, ref } from '../../support/kit.js';
import { maybeTo, ORG, tablesOn, to, upTo, valuesOf } from './tables.js';

onEachDatabase((context) => {
  const openWith = tablesOn(context);
  const NAME = 'name text';
  const reading = (table, options?) => ({ name: ({ parent }) => parent(table, options).name });

  describe('parent()', () => {
    const SHOP = { brands: [NAME], models: [to('brand')], parts: [to('brand')], ideas: [maybeTo('brand')] };
    const STORED = { brands: { name: ['a', 'b'] }, models: { brand_id: [1] }, parts: { brand_id: [2] } };
    async function openShop(...keys) {
      const shop = await openWith({ ...SHOP, items: [NAME, ...keys] }, { ...STORED, ideas: { brand_id: [null] } });
      const create = (layer, options?) => shop.of('items', reading(shop.schema.brands, options)).create(shop.db, layer);
      return { ...shop, create, whyNot: async (...args) => (await failure(create(...args))).message };
    }

    test('takes the required way up, where another is optional', async () => {
      const { create } = await openShop(maybeTo('model'), to('part'));
      expect((await create({ modelId: 1, partId: 1 })).name).toBe('b');
    });

    test('takes the shortest way up, unless via names another', async () => {
      const { create } = await openShop(to('model'), maybeTo('brand'));
      const layer = { modelId: 1, brandId: 2 };
      expect([(await create(layer)).name, (await create(layer, { via: 'modelId' })).name]).toEqual(['b', 'a']);
    });

    test.each([
      ['two required ways', [to('model'), to('part')], /several ways.*via: '(model|part)Id'/],
      ['a required and an optional key of its own', [to('brand'), maybeTo('rival', 'brands')], /several ways/],
    ])('does not choose between %s', async (_, keys, message) => {
      expect(await (await openShop(...keys)).whyNot({})).toMatch(message);
    });

    test('says what to read instead where the ways part further up', async () => {
      const { db, of, schema } = await openWith({
        users: [NAME],
        letters: [to('from', 'users'), to('to', 'users')],
        stamps: [NAME, to('letter')],
      });
      const { message } = await failure(of('stamps', reading(schema.users)).create(db));
      expect(message).toMatch(/Read (from|to)Id from parent\(letters\) instead/);
    });

    test('names a via that leads elsewhere, a null key further up, and a parent that is missing', async () => {
      const { whyNot } = await openShop(to('idea'));
      expect(await whyNot({}, { via: 'name' })).toMatch(/leads from items\.name to "brands"/);
      expect(await whyNot({ ideaId: 1 })).toMatch(/ideas\.brandId is null/);
      expect(await whyNot({ ideaId: 9 })).toMatch(/items\.ideaId is 9, and "ideas" has no such row/);
    });

    test("takes any way to the row's tenant, but not one of two keys straight to it", async () => {
      const { db, of, schema } = await openWith(
        {
          organizations: [NAME],
          projects: [ORG],
          labels: [ORG],
          tasks: [NAME, to('project'), to('label')],
          transfers: [NAME, ORG, to('to', 'organizations')],
        },
        { organizations: { name: ['a', 'b'] }, labels: { org_id: [2] } },
      );
      expect((await of('tasks', reading(schema.organizations)).create(db, { labelId: 1 })).name).toBe('b');
      expect((await failure(of('transfers', reading(schema.organizations)).create(db))).message).toMatch(/several/);
    });

    test('reads an ancestor seven steps up', async () => {
      const tables = Object.fromEntries(upTo(7).map((n) => [`t${n}`, [NAME, to('up', `t${n - 1}`)]]));
      const { db, of, schema } = await openWith({ t0: ["name text not null default 'top'"], ...tables });
      expect((await of('t7', reading(schema.t0)).create(db)).name).toBe('top');
    });

    test('follows a link without a constraint, which a factory or has names', async () => {
      const { db, of, schema, all } = await openWith({ brands: [NAME], logs: [NAME, 'subject_id integer'] });
      const logs = of('logs', reading(schema.brands));
      await logs.create(db, { subjectId: of('brands', { name: 'made' }) });
      await of('brands', { name: 'above' }).has(logs, 1, { via: 'subjectId' }).create(db);
      expect((await all('logs')).map(({ name }) => name)).toEqual(['made', 'above']);
    });

    test("gives what the parent's hook has made of a column", async () => {
      const { create, of } = await openShop(to('brand'));
      const brandId = of('brands', { name: 'first' }).beforeCreate((brand) => void (brand.name = 'hooked'));
      expect((await create({ brandId })).name).toBe('hooked');
    });

    test('gives the row itself, where that is its own parent', async () => {
      const { db, of, schema } = await openWith({ staff: [NAME, 'boss text', to('manager', 'staff')] });
      const factory = of('staff', { name: 'Ada', boss: ({ parent }) => parent(schema.staff).name });
      expect((await factory.create(db)).boss).toBe('Ada');
    });

    test('is read again when a unique key has the parent drawn again', async () => {
      const { db, of, schema } = await openWith(
        { brands: [NAME], logos: [NAME, to('brand'), 'unique (brand_id)'] },
        { brands: { name: upTo(12).map(String) } },
      );
      const made = await of('logos', reading(schema.brands)).createMany(db, 12, { brandId: existing() });
      expect(made.map(({ name }) => name)).toEqual(made.map(({ brandId }) => String(brandId)));
    });
  });

  describe('when a unique key refuses a value', () => {
    const CODE = 'code integer not null unique';
    const TAKEN = { code: upTo(9) };
    const code = oneOf(upTo(10));

    test('a function that chose a parent by it chooses again, and the first parent is not written', async () => {
      const { db, of, all } = await openWith({ brands: [NAME], items: [CODE, maybeTo('brand')] }, { items: TAKEN });
      const brandId = ({ row }) => of('brands', { name: `of ${row.code}` });
      const item = await of('items', { code, brandId }).create(db);
      expect(await all('brands')).toEqual([{ id: item.brandId, name: 'of 10' }]);
    });

    test('a function that then gives null leaves no parent behind', async () => {
      const { db, of, tally } = await openWith({ brands: [], items: [CODE, maybeTo('brand')] }, { items: TAKEN });
      const item = await of('items', { code, brandId: ({ row }) => (row.code < 10 ? of('brands') : null) }).create(db);
      expect([item.brandId, await tally('brands')]).toEqual([null, 0]);
    });

    test('a function that had left its column unset, and one that reads that, run again', async () => {
      const { db, of } = await openWith({ items: [CODE, NAME, 'title text'] }, { items: TAKEN });
      const name = ({ row }) => (row.code === 10 ? 'ten' : undefined);
      const item = await of('items', { title: ({ row }) => `${row.name}!`, name, code }).create(db);
      expect(item).toMatchObject({ code: 10, name: 'ten', title: 'ten!' });
    });

    test('a layer function runs again as a whole', async () => {
      const { db, of } = await openWith({ items: [CODE, NAME] }, { items: TAKEN });
      const layer = ({ faker }) => {
        const drawn = faker.number.int({ min: 1, max: 10 });
        return { code: drawn, name: `No. ${drawn}` };
      };
      expect(await of('items', layer).create(db)).toMatchObject({ code: 10, name: 'No. 10' });
    });

    test('a row that moves on to the next seq shows it in every column, and skips no id', async () => {
      const { db, of } = await openWith({ items: [CODE, NAME] }, { items: { code: [4, 5, 6] } });
      const item = await of('items', { name: ({ row, seq }) => `${row.id} ${seq}`, code: ({ seq }) => seq }).create(db);
      expect(item).toEqual({ id: 4, code: 7, name: '4 7' });
    });

    test('what a hook has set outlasts a move to the next seq', async () => {
      const { db, of } = await openWith({ items: [CODE, NAME] });
      const factory = of('items', { code: ({ seq }) => seq, name: 'plain' }).afterBuild((item, { index }) => {
        item.name = 'hooked';
        if (index === 0) item.code = 2;
      });
      const made = await factory.createMany(db, 3);
      expect([made[0].code, valuesOf(made, 'code').length, valuesOf(made, 'name')]).toEqual([2, 3, ['hooked']]);
    });

    test("a parent that the row's factory made stays, and is made once", async () => {
      const { db, of, schema, tally } = await openWith(
        { brands: [], items: [CODE, maybeTo('brand')] },
        { items: TAKEN },
      );
      const drawn = ({ row, faker }) => row.brandId && faker.number.int({ min: 1, max: 10 });
      const item = await of('items', { brandId: of('brands'), code: drawn }).create(db);
      expect([item.code, related(item, schema.brands), await tally('brands')]).toEqual([10, [{ id: 1 }], 1]);
    });

    test('a child keeps the row above, which its function read', async () => {
      const { db, of, all } = await openWith({ brands: [], items: [CODE, maybeTo('brand')] }, { items: TAKEN });
      const drawn = ({ row, faker }) => row.brandId && faker.number.int({ min: 1, max: 11 });
      await of('brands')
        .has(of('items', { code: drawn }), 2)
        .create(db);
      expect((await all('items')).slice(9).map(({ brandId }) => brandId)).toEqual([1, 1]);
    });
  });

  test('a function that has thrown inside a catch is run again, and its error is no loop', async () => {
    const { db, of } = await openWith({ items: [NAME, 'title text'] });
    const name = ({ row }) => {
      try {
        return row.title;
      } catch {
        return 'none';
      }
    };
    const title = () => {
      throw new Error('no title');
    };
    await expect(of('items', { name, title }).create(db)).rejects.toThrow(/no title/);
  });

  test("a key's function that reads a column of its own parent is a loop", async () => {
    const { db, of, schema } = await openWith({ brands: [], items: [to('brand')] });
    const factory = of('items', { brandId: ({ parent }) => parent(schema.brands).id });
    expect((await failure(factory.create(db))).message).toMatch(/brandId/);
  });
}, 'sqlite');

onEachDatabase(({ kit, open }) => {
  const { table, id, integer, timestamp, check } = kit;

  test('a CHECK sees the very value that a default function gives, and a reserved id', async () => {
    let calls = 0;
    const columns = { id: id(), low: integer().$defaultFn(() => 100 * ++calls), high: integer().notNull() };
    const ranges = table('ranges', { ...columns, next: integer().notNull() }, (t) => [
      check('above', sql`${t.high} = ${t.low} + 1`),
      check('after', sql`${t.next} = ${t.id} + 1`),
    ]);
    const { db } = await open({ ranges });
    const made = await defineFactory(ranges).createMany(db, 3);
    expect(made.map((row) => `${row.high - row.low} ${row.next}`)).toEqual(['1 2', '1 3', '1 4']);
  });

  describe('a date of creation', () => {
    const createdAt = () => timestamp().notNull();
    const shops = table('shops', { id: id(), createdAt: createdAt() });
    const signs = table('signs', { id: id(), createdAt: createdAt(), shopId: ref(kit, () => shops).unique() });
    const ads = table('ads', { id: id(), createdAt: createdAt(), shopId: optionalRef(kit, () => shops) });
    const inYear = (year) => new Date(`${year}-01-01`);

    test('follows the parent that a unique key leaves the row with', async () => {
      const { db, rows } = await open({ shops, signs });
      await db.insert(shops).values(upTo(12).map((n) => ({ createdAt: inYear(2100 + n) })));
      await runSeeders(db, { signs: defineSeeder({ factory: defineFactory(signs), count: 12 }) });
      const all = await rows(signs);
      expect(all.map((sign) => sign.createdAt)).toEqual(all.map(({ shopId }) => inYear(2100 + shopId)));
    });

    test("follows what a made parent's hook has set", async () => {
      const { db } = await open({ shops, signs });
      const shopId = defineFactory(shops).afterBuild((shop) => void (shop.createdAt = inYear(2100)));
      expect((await defineFactory(signs).create(db, { shopId })).createdAt).toEqual(inYear(2100));
    });

    test("does not follow an optional parent's", async () => {
      const { db } = await open({ shops, ads });
      const shop = await defineFactory(shops).create(db, { createdAt: inYear(2100) });
      expect((await defineFactory(ads).create(db, { shopId: shop.id })).createdAt < inYear(2100)).toBe(true);
    });
  });
});
