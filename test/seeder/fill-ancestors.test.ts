import { describe, expect, test } from 'vitest';
import { defineFactory, fill } from '../../src/index.js';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, unique, primaryKey, foreignKey } = kit;
  const to = (target) => ref(kit, () => target);
  const reasonsIn = ({ seeders }) => seeders.flatMap(({ name, reason }) => (reason ? [`${name}: ${reason}`] : []));

  /** Fills the tables, and gives a way to follow keys from each row of one. */
  async function filled(schema, options = {}) {
    const database = await open(schema);
    const report = await fill(database.db, schema, options);
    const all = new Map();
    for (const one of Object.values(schema)) all.set(one, await database.rows(one));
    const row = (one, key) => all.get(one).find((candidate) => candidate.id === key);
    return { report, rows: (one) => all.get(one), row };
  }

  const orgs = table('organizations', { id: id() });
  const boards = table('boards', { id: id(), organizationId: to(orgs) });
  const lists = table('lists', { id: id(), boardId: to(boards) });
  const cards = table('cards', { id: id(), listId: to(lists) });
  const labels = table('labels', { id: id(), boardId: to(boards) });
  const cardLabels = table('card_labels', { cardId: to(cards), labelId: to(labels) }, (t) => [
    primaryKey({ columns: [t.cardId, t.labelId] }),
  ]);
  const kanban = { orgs, boards, lists, cards, labels, cardLabels };

  describe('two parents that lead to one table', () => {
    test.each([{ seed: 1 }, { seed: 2 }, { tenant: false }])(
      'agree on it, and the table is full (%o)',
      async (options) => {
        const { report, rows, row } = await filled(kanban, options);
        const split = rows(cardLabels).filter(
          ({ cardId, labelId }) => row(lists, row(cards, cardId).listId).boardId !== row(labels, labelId).boardId,
        );
        expect(split).toEqual([]);
        expect(reasonsIn(report)).toEqual([]);
        expect([...Object.values(kanban)].map((one) => rows(one).length)).toEqual(Array(6).fill(50));
      },
    );

    test('agree where one is optional, but not where it names what the row was copied from', async () => {
      const moves = table('moves', {
        labelId: optionalRef(kit, () => labels),
        sourceBoardId: to(boards),
        listId: to(lists),
      });
      const { rows, row } = await filled({ ...kanban, moves });
      const labelled = rows(moves).filter(({ labelId }) => labelId !== null);
      expect(labelled.length).toBeGreaterThan(10);
      expect(labelled.map(({ labelId }) => row(labels, labelId).boardId)).toEqual(
        labelled.map(({ listId }) => row(lists, listId).boardId),
      );
      expect(rows(moves).some(({ sourceBoardId, listId }) => sourceBoardId !== row(lists, listId).boardId)).toBe(true);
    });

    test('agree on a table above the tenant, and the large tenants stay large', async () => {
      const jobs = table('jobs', { organizationId: to(orgs), listId: to(lists) });
      const { rows, row } = await filled({ ...kanban, jobs }, { tenant: boards });
      const boardIds = rows(jobs).map(({ listId }) => row(lists, listId).boardId);
      expect(rows(jobs).map(({ organizationId }) => organizationId)).toEqual(
        boardIds.map((key) => row(boards, key).organizationId),
      );
      expect(distinctCount(boardIds)).toBeLessThan(20);
    });

    test('follow the parent that a factory names', async () => {
      const pins = table('pins', { listId: to(lists), boardId: to(boards) });
      const { rows, row } = await filled({ ...kanban, pins }, { factories: [defineFactory(pins, { listId: 7 })] });
      expect(rows(pins)).toEqual(Array(50).fill({ listId: 7, boardId: row(lists, 7).boardId }));
    });

    test('leave a table short, and say so, where they allow too few pairs', async () => {
      const { report, rows } = await filled(kanban, { counts: { cards: 2, labels: 2 } });
      expect(rows(cardLabels).length).toBeOneOf([1, 2, 3, 4]);
      expect(reasonsIn(report)).toEqual([expect.stringMatching(/^card_labels: .*agree on "boards"/)]);
    });

    test("give an order its buyer's address, and leave people free to review what others sell", async () => {
      const users = table('users', { id: id() });
      const addresses = table('addresses', { id: id(), userId: to(users) });
      const products = table('products', { id: id(), userId: to(users) });
      const orders = table('orders', { id: id(), sellerId: to(users), buyerId: to(users), addressId: to(addresses) });
      const reviews = table('reviews', { userId: to(users), productId: to(products) });
      const { report, rows, row } = await filled({ users, addresses, products, orders, reviews });
      expect([report.tenant, rows(orders).length]).toEqual([null, 50]);
      expect(rows(orders).filter(({ buyerId, addressId }) => row(addresses, addressId).userId !== buyerId)).toEqual([]);
      const ofOwn = rows(reviews).filter(({ userId, productId }) => row(products, productId).userId === userId);
      expect(ofOwn.length).toBeLessThan(10);
    });

    test('need not share a country, unless the row names one itself', async () => {
      const countries = table('countries', { id: id() });
      const cities = table('cities', { id: id(), countryId: to(countries) });
      const trips = table('trips', { fromCityId: to(cities), toCityId: to(cities) });
      const hotels = table('hotels', { countryId: to(countries), cityId: to(cities) });
      const { rows, row } = await filled({ countries, cities, trips, hotels });
      const countryOf = (key) => row(cities, key).countryId;
      expect(rows(hotels).filter(({ countryId, cityId }) => countryOf(cityId) !== countryId)).toEqual([]);
      const abroad = rows(trips).filter(({ fromCityId, toCityId }) => countryOf(fromCityId) !== countryOf(toCityId));
      expect(abroad.length).toBeGreaterThan(40);
    });
  });

  describe('a tenant that lacks a parent', () => {
    const hooks = table('hooks', { id: id(), organizationId: to(orgs) });

    test('costs no row where the link is a guess, and keeps the link in the tenant where it can', async () => {
      const inboxes = table('inboxes', { organizationId: to(orgs).unique(), hookId: integer().notNull() });
      const { report, rows, row } = await filled({ orgs, hooks, inboxes });
      expect([rows(inboxes).length, rows(hooks).length]).toEqual([50, 50]);
      const within = rows(inboxes).filter((one) => row(hooks, one.hookId).organizationId === one.organizationId);
      expect(within).toHaveLength(distinctCount(rows(hooks).map(({ organizationId }) => organizationId)));
      expect(report.guessed).toEqual([expect.stringMatching(/inboxes.hookId.*in another tenant where/)]);
    });

    test('ends the table, and grows no other, where its keys cannot agree', async () => {
      const dealers = table('dealers', { id: id() });
      const under = (name) => table(name, { id: id(), dealerId: to(dealers) }, (t) => [unique().on(t.id, t.dealerId)]);
      const [garages, feeds] = [under('garages'), under('feeds')];
      const cars = table('cars', { id: id(), garageId: to(garages) }, (t) => [unique().on(t.id, t.garageId)]);
      const number = () => integer().notNull();
      const listings = table(
        'listings',
        { carId: number().unique(), garageId: number(), feedId: number(), dealerId: number() },
        (t) => [
          foreignKey({ columns: [t.carId, t.garageId], foreignColumns: [cars.id, cars.garageId] }),
          foreignKey({ columns: [t.feedId, t.dealerId], foreignColumns: [feeds.id, feeds.dealerId] }),
          foreignKey({ columns: [t.garageId, t.dealerId], foreignColumns: [garages.id, garages.dealerId] }),
        ],
      );
      const { report, rows, row } = await filled(
        { dealers, garages, feeds, cars, listings },
        { tenant: false, counts: { feeds: 3 } },
      );
      expect([dealers, garages, feeds, cars].map((one) => rows(one).length)).toEqual([50, 50, 3, 50]);
      const possible = rows(cars).filter(({ garageId }) =>
        rows(feeds).some(({ dealerId }) => dealerId === row(garages, garageId).dealerId),
      );
      expect(rows(listings).length).toBeGreaterThanOrEqual(possible.length - 1);
      expect(reasonsIn(report)).toEqual([expect.stringMatching(/^listings: its .*keys allow no more rows/)]);
    });

    test('gets one made where the table would otherwise stay empty', async () => {
      const links = table('links', { boardId: to(boards), hookId: to(hooks) });
      const { db, query } = await open({ orgs, boards, hooks, links });
      await defineFactory(boards).create(db);
      await defineFactory(hooks).create(db);
      await fill(db, { orgs, boards, hooks, links }, { count: 5 });
      const agreeing = await query(
        'select 1 from links join boards b on b.id = "boardId" join hooks h on h.id = "hookId" where b."organizationId" = h."organizationId"',
      );
      expect(agreeing).toHaveLength(5);
    });
  });

  test('neither the accounts of a social network nor its OAuth clients are tenants', async () => {
    const accounts = table('accounts', { id: id(), handle: text().notNull() });
    const apps = table('applications', { id: id(), redirectUris: text().notNull() });
    const posts = table('posts', { id: id(), accountId: to(accounts), applicationId: optionalRef(kit, () => apps) });
    const likes = table('likes', { accountId: to(accounts), postId: to(posts) });
    expect((await filled({ accounts, apps, posts, likes }, { count: 5 })).report.tenant).toBeNull();
  });
});
