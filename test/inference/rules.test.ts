import { defineFactory, reseed } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';

const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

onEachDatabase(({ kit, open }) => {
  const { table, text, timestamp, integer } = kit;
  const rich = (name, columns, layer?) => defineFactory(table(name, columns), layer).rich().buildMany(200);

  describe('a name', () => {
    test.each([
      ['billing_email', /^[a-z0-9.]+@example\.(com|org|net)$/],
      ['AvatarURL', /^https:\/\/images\.example\.com\//],
      ['website', /^https:\/\/[a-z0-9-]+\.example\.\w+\//],
      ['slug', /^[a-z0-9]+(-[a-z0-9]+)*$/],
      ['phoneNumber', /^\+1\d{3}55501\d\d$/],
      ['COUNTRY_CODE', /^[A-Z]{2}$/],
      ['currency', /^[A-Z]{3}$/],
      ['locale', /^[a-z]{2}-[A-Z]{2}$/],
      ['timeZone', /^[A-Z]\w+\//],
      ['brandColour', /^#[\da-f]{6}$/],
      ['access_token', /^\w{32}$/],
      ['externalId', UUID],
      ['seen_at', /^\d{4}-\d\d-\d\dT/],
    ])('such as %s gives a fitting text', (name, pattern) => {
      for (const row of rich('things', { [name]: text().notNull() })) expect(row[name]).toMatch(pattern);
    });

    test('gives ratings from 1 to 5', () => {
      expect(new Set(rich('reviews', { rating: integer().notNull() }).map((row) => row.rating))).toEqual(
        new Set([1, 2, 3, 4, 5]),
      );
    });

    test('gives way to a short column', () => {
      for (const row of rich('users', { email: kit.varchar(5).notNull(), description: kit.varchar(20).notNull() })) {
        expect(row.email).toMatch(/^\w@\w\.\w$/);
        expect(row.description.length).toBeLessThanOrEqual(20);
      }
    });
  });

  describe('a rich row', () => {
    const person = () => ({ firstName: text().notNull(), lastName: text().notNull(), email: text().notNull() });

    test('has an email that matches its name, inferred or given', () => {
      const letters = (name) => name.toLowerCase().replace(/[^a-z]/g, '');
      for (const row of rich('users', person()))
        expect(letters(row.email)).toContain(letters(row.firstName + row.lastName));
      expect(rich('users', person(), { firstName: 'Zoë', lastName: "O'Neil" })[0].email).toMatch(/^zoe\.oneil@/);
    });

    test('is in another language under another locale, and still has a valid email', () => {
      reseed({ locale: 'ja' });
      const [row] = rich('users', person());
      expect(row.lastName).toMatch(/\P{ASCII}/u);
      expect(row.email).toMatch(/^[a-z]+@example/);
    });

    test('has dates in a sensible order', () => {
      reseed({ now: '2024-06-01' });
      const columns = () =>
        Object.fromEntries(
          ['updated_at', 'created_at', 'ends_at', 'starts_at', 'expires_at'].map((name) => [
            name,
            timestamp().notNull(),
          ]),
        );
      const now = new Date('2024-06-01');
      for (const layer of [
        {},
        { created_at: now },
        { updated_at: new Date('2001-01-01') },
        { ends_at: new Date('2001-01-01') },
      ]) {
        const wrong = rich('events', columns(), layer).filter(
          (row) =>
            !(
              row.created_at <= row.updated_at &&
              row.updated_at <= now &&
              row.starts_at < row.ends_at &&
              row.expires_at > now
            ),
        );
        expect(wrong).toEqual([]);
      }
    });

    test('has most optional columns set, but few that mark it as gone', () => {
      const rows = rich('users', { bio: text(), deletedAt: timestamp(), banned_at: timestamp() });
      const share = (key) => rows.filter((row) => row[key] !== undefined).length / rows.length;
      expect(share('bio')).toBeGreaterThan(0.7);
      expect(share('bio')).toBeLessThan(1);
      expect(Math.max(share('deletedAt'), share('banned_at'))).toBeLessThan(0.15);
    });

    test('says why it was deleted only if it was deleted, and keeps integer flags to 0 and 1', () => {
      const rows = rich('users', { deletedAt: timestamp(), deletedReason: text(), is_admin: integer().notNull() });
      expect(new Set(rows.map((row) => `${'deletedAt' in row} ${'deletedReason' in row}`))).toEqual(
        new Set(['true true', 'false false']),
      );
      expect(new Set(rows.map((row) => row.is_admin))).toEqual(new Set([0, 1]));
    });

    test('spreads the times that a $defaultFn would take from the clock', async () => {
      const things = table('things', {
        createdAt: kit
          .timestamp()
          .notNull()
          .$defaultFn(() => new Date()),
      });
      const { db } = await open({ things });
      const rows = await defineFactory(things).rich().createMany(db, 50);
      expect(distinctCount(rows.map((row) => row.createdAt.getUTCMonth()))).toBeGreaterThan(6);
    });

    test('varies a defaulted enum, keeps a default that it cannot better, and leaves $defaultFn its column', async () => {
      const things = table('things', {
        size: kit.oneOf('print_size', ['s', 'm', 'l']).notNull().default('m'),
        status: text().notNull().default('new'),
        name: text().$defaultFn(() => 'own'),
      });
      const { db } = await open({ things });
      const rows = await defineFactory(things).rich().createMany(db, 50);
      expect(distinctCount(rows.map((row) => row.size))).toBe(3);
      expect(new Set(rows.map((row) => `${row.status} ${row.name}`))).toEqual(new Set(['new own']));
    });
  });

  describe('a custom type', () => {
    const money = kit.customType({
      dataType: () => 'text',
      toDriver(value) {
        if (!/^[A-Z]{3}$/.test(value?.currency)) throw new Error('not money');
        return `${value.amount} ${value.currency}`;
      },
      fromDriver: (value) => ({ amount: Number(value.split(' ')[0]), currency: value.split(' ')[1] }),
    });

    test("encodes the user's value, and is named when it accepts none of furrow's", async () => {
      const orders = table('orders', { due: money().notNull(), spare: money() });
      const { db, query } = await open({ orders });
      const due = { amount: 5, currency: 'EUR' };
      expect(await defineFactory(orders, { due }).rich().create(db)).toEqual({ due, spare: null });
      expect(await query('select due from orders')).toEqual([{ due: '5 EUR' }]);
      expect((await failure(defineFactory(orders).create(db), 'NO_VALUE')).message).toContain('orders.due');
      expect((await failure(defineFactory(orders).load(db, 200, { due: 'x' }), 'INVALID_VALUE')).message).toMatch(
        /orders\.due.*not money/,
      );
    });

    test('gets a value from its SQL type where its encoder accepts that', async () => {
      const asJson = kit.customType({ dataType: () => 'text', toDriver: JSON.stringify, fromDriver: JSON.parse });
      const asDate = kit.customType({
        dataType: () => 'bigint',
        toDriver: (date) => date.getTime(),
        fromDriver: (time) => new Date(Number(time)),
      });
      const things = table('things', { doc: asJson().notNull(), seenAt: asDate().notNull() });
      const { db } = await open({ things });
      expect((await defineFactory(things).create(db)).seenAt.getUTCFullYear()).toBeGreaterThan(2000);
    });
  });
});
