import { defineFactory, fill, reseed } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';

onEachDatabase(({ kit, open }) => {
  const { table, text, integer } = kit;
  const rich = (name, columns, count = 300) => defineFactory(table(name, columns)).rich().buildMany(count);
  const valuesOf = (name, column, others = {}) =>
    new Set(rich(name, { [column]: text().notNull(), ...others }).map((row) => row[column]));

  describe('inferred text', () => {
    test.each([
      ['board_columns', 'name', 'In progress'],
      ['issue_labels', 'name', 'bug'],
      ['Project', 'title', 'Website refresh'],
      ['folders_v2', 'name', 'Archive'],
      ['apiKeys', 'name', 'Staging'],
      ['workspace_roles', 'name', 'Viewer'],
      ['plans', 'name', 'Pro'],
      ['pets', 'name', 'Luna'],
      ['categories', 'name', 'Travel'],
      ['time_entries', 'project_name', 'Website refresh'],
    ])('suits %s.%s', (name, column, example) => {
      expect(valuesOf(name, column)).toContain(example);
    });

    test.each([
      ['teams', 'stripeCustomerId', /^cus_\w{14}$/],
      ['webhook_deliveries', 'eventName', /^item\.\w+$/],
      ['webhook_deliveries', 'requestPayload', /^\{\}$/],
      ['conditions', 'operator', /^[a-z_]+$/],
      ['api_keys', 'prefix', /^[A-Z]{3}$/],
      ['users', 'pwd', /^\$2b\$/],
    ])('is no prose in %s.%s, which a program reads', (name, column, pattern) => {
      expect([...valuesOf(name, column)].filter((value) => !pattern.test(value))).toEqual([]);
    });

    test("tells a board's list from another list by its columns", () => {
      expect(valuesOf('lists', 'name', { boardId: integer() })).toContain('In progress');
      expect(valuesOf('lists', 'name')).not.toContain('In progress');
    });

    test.each([
      ['clinics', 'name', / (Clinic|Health Center|Practice)$/],
      ['schools', 'name', / (School|Academy)$/],
      ['meeting_rooms', 'name', / room$/],
      ['opening_hours', 'opens', /^(0\d|10):[03]0$/],
      ['stores', 'closingTime', /^(1[6-9]|20):[03]0$/],
    ])('suits a place in %s.%s', (name, column, pattern) => {
      expect([...valuesOf(name, column)].filter((value) => !pattern.test(value))).toEqual([]);
    });

    test('tells a room in a building from a chat room by its columns', () => {
      expect(valuesOf('rooms', 'name', { clinicId: integer() })).not.toContain('general');
      expect(valuesOf('rooms', 'name')).toContain('general');
    });

    test('gives a role that suits the table', () => {
      expect(valuesOf('chat_messages', 'role')).toEqual(new Set(['user', 'assistant']));
      expect(valuesOf('memberships', 'role')).toEqual(new Set(['member', 'admin', 'owner']));
      expect(valuesOf('invitations', 'role')).toEqual(new Set(['member', 'admin']));
      const role = kit.oneOf('speaker', ['system', 'user', 'assistant']).notNull();
      expect(new Set(rich('messages', { role }).map((row) => row.role))).toEqual(new Set(['user', 'assistant']));
    });

    test('has a user and an assistant say different things', () => {
      const rows = rich('messages', { content: text().notNull(), role: text().notNull() });
      const said = (role) => rows.filter((row) => row.role === role).map((row) => row.content);
      expect(said('user').filter((content) => said('assistant').includes(content))).toEqual([]);
    });

    test('comes from a small vocabulary where the name says nothing, or stays null', () => {
      const rows = rich('things', { frob: text().notNull(), knob: text() }, 2000);
      expect(distinctCount(rows.flatMap((row) => row.frob.split(' ')))).toBeLessThan(100);
      expect(rows.filter((row) => 'knob' in row)).toEqual([]);
    });

    test('passes over the awkward names of people and places', () => {
      const rows = rich('users', { name: text().notNull(), city: text().notNull(), street: text().notNull() }, 2000);
      expect(JSON.stringify(rows)).not.toMatch(/dick|cumm|fanny/i);
    });

    test.each(['en', 'de', 'ja'])('leaves no slot unfilled, and is no filler text, under the locale %s', (locale) => {
      reseed({ locale });
      for (const name of ['tasks', 'posts', 'products', 'workflows', 'incidents', 'things']) {
        const columns = { title: text().notNull(), description: text().notNull(), body: text().notNull() };
        const all = rich(name, columns, 100).flatMap(Object.values).join(' ');
        expect(all).toMatch(/^[\w ,.:'-]+$/);
        expect(all).toContain(' the ');
      }
    });

    test('satisfies a unique key for thousands of rows, and the slug follows the name', async () => {
      const unique = () => text().notNull().unique();
      const schema = {
        plans: table('plans', { name: unique(), slug: unique(), domain: unique(), url: unique() }),
        tags: table('tags', { name: kit.varchar(12).notNull().unique(), frob: unique(), description: unique() }),
      };
      const { db, rows, count } = await open(schema);
      await fill(db, schema, { count: 3000 });
      expect([await count(schema.plans), await count(schema.tags)]).toEqual([3000, 3000]);
      const plans = await rows(schema.plans);
      expect(plans.filter(({ name, slug }) => !slug.startsWith(name.toLowerCase().replace(' ', '-')))).toEqual([]);
    });
  });
});
