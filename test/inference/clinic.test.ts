import { defineFactory } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

const MINUTE = 60_000;
const YEAR = 365 * 24 * 60 * MINUTE;

onEachDatabase(({ kit, open }) => {
  const { table, id, text, timestamp } = kit;

  describe("a clinic's people", () => {
    test.each([
      ['staff', () => ({ licence: text() })],
      ['practitioners', (self) => ({ supervisorId: optionalRef(kit, self) })],
    ])('are joined to it through %s, without that table being named', async (name, others) => {
      const users = table('users', { id: id() });
      const clinics = table('clinics', { id: id() });
      const keys = { clinicId: ref(kit, () => clinics), userId: ref(kit, () => users) };
      const links = table(name, { id: id(), ...keys, ...others(() => links) });
      const { db, rows } = await open({ users, clinics, links });
      await defineFactory(clinics).has(defineFactory(users), 3).create(db);
      expect(distinctCount((await rows(links)).map((link) => link.userId))).toBe(3);
    });
  });

  describe('an appointment', () => {
    const times = () => ({ startsAt: timestamp().notNull(), endsAt: timestamp().notNull() });
    const minutesOf = ({ startsAt, endsAt }) => (endsAt - startsAt) / MINUTE;

    test.each([
      ['neither end', {}],
      ['its start', { startsAt: new Date('2030-01-01T09:00Z') }],
      ['its end', { endsAt: new Date('2030-01-01T09:00Z') }],
    ])('lasts 15 to 90 minutes when given %s', (_, layer) => {
      const minutes = defineFactory(table('appointments', times())).buildMany(100, layer).map(minutesOf);
      expect([Math.min(...minutes), Math.max(...minutes)]).toEqual([15, 90]);
    });
  });

  test('a pet is no older than pets get', () => {
    const pets = defineFactory(table('pets', { dateOfBirth: timestamp().notNull() })).buildMany(100);
    expect(Math.min(...pets.map((pet) => pet.dateOfBirth))).toBeGreaterThan(Date.now() - 15 * YEAR);
  });
});
