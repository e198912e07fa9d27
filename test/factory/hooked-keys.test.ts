import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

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
  const lists = table('lists', { id: id() });
  const cards = table(
    'cards',
    {
      id: id(),
      listId: ref(kit, () => lists),
      origin: optionalRef(kit, () => lists),
      number: integer().notNull(),
      code: text(),
    },
    (t) => [unique().on(t.listId, t.number)],
  );
  const listFactory = defineFactory(lists);
  const cardFactory = defineFactory(cards, { listId: listFactory });

  describe.each(CASES)('when %s sets a key in %s', (hook, mode) => {
    async function written(factory) {
      const { db, rows } = await open({ lists, cards });
      await listFactory.create(db);
      await MODES[mode](db, factory, 4);
      return rows(cards);
    }

    test('numbers stay unique under the new parent, and as the hook read them', async () => {
      const all = await written(cardFactory[hook]((card) => ({ ...card, listId: 1, code: `#${card.number}` })));
      expect(all).toMatchObject([1, 2, 3, 4].map((number) => ({ listId: 1, number, code: `#${number}` })));
    });

    test('a made parent that it moves to another key is still written', async () => {
      const all = await written(cardFactory[hook]((card) => ({ ...card, listId: 1, origin: card.listId })));
      expect(all).toMatchObject([2, 3, 4, 5].map((origin) => ({ listId: 1, origin })));
    });
  });
});
