import { faker } from '@faker-js/faker';
import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import { describe, expect, test } from 'vitest';
import { inferenceFor } from '../../src/inference/inference.js';
import { timeOf } from '../../src/inference/timeline.js';
import { creationColumnOf } from '../../src/meaning/columns/times.js';
import { plainRegistry } from '../../src/schema/registry.js';
import { Random, streamId } from '../../src/values/core/random.js';

const DAY = 86_400_000;
const now = Date.parse('2024-06-01');

const FORMS = {
  'a timestamp': [pg.pgTable, () => pg.timestamp()],
  'a timestamp of whole seconds, as text': [pg.pgTable, () => pg.timestamp({ precision: 0, mode: 'string' })],
  'a date': [pg.pgTable, () => pg.date()],
  'a bigint': [pg.pgTable, () => pg.bigint({ mode: 'bigint' })],
  'ISO text': [sqlite.sqliteTable, () => sqlite.text()],
  'SQL text': [sqlite.sqliteTable, () => sqlite.text().default(sql`CURRENT_TIMESTAMP`)],
  seconds: [sqlite.sqliteTable, () => sqlite.integer()],
  'milliseconds as a Date': [sqlite.sqliteTable, () => sqlite.integer({ mode: 'timestamp_ms' })],
};

function tableOf(form, names = ['createdAt', 'publishedAt', 'updatedAt']) {
  const [table, column] = FORMS[form];
  return plainRegistry.table(table('posts', Object.fromEntries(names.map((name) => [name, column()]))));
}

/** The times of one row, whose latest parent was created at `earliest`. */
function timesOf(table, seq, earliest) {
  const stream = (name) => {
    const random = new Random();
    random.seek(streamId(name), seq);
    return random;
  };
  return table.columns.map((column) => {
    const random = stream(column.name);
    const shared = (topic, make) =>
      random.aside(() => {
        random.seek(streamId(topic), seq);
        return make(draw);
      });
    const nothing = () => undefined;
    const draw = { column, faker, random, seq, now, attempt: 0, shared, given: nothing, sibling: nothing };
    return timeOf(column, inferenceFor(column).value({ ...draw, earliest: () => earliest }));
  });
}

const seqs = Array.from({ length: 200 }, (_, index) => index + 1);

describe('an inferred timeline', () => {
  test.each(Object.keys(FORMS))('in %s lies between the parents and now', (form) => {
    const table = tableOf(form);
    const earliest = now - 3 * DAY + 1234;
    for (const seq of seqs) {
      const times = [earliest, ...timesOf(table, seq, earliest), now];
      expect(times).toEqual(times.toSorted((a, b) => a - b));
    }
  });

  test('starts with a parent that is later than now', () => {
    expect(timesOf(tableOf('a timestamp'), 1, now + 1234)).toEqual([now + 1234, now + 1234, now + 1234]);
    expect(timesOf(tableOf('seconds'), 1, now + 1234)).toEqual([now + 2000, now + 2000, now + 2000]);
    expect(timesOf(tableOf('a date'), 1, now + 1234)).toEqual([now, now, now]);
  });

  test('leaves time for five levels of descendants', () => {
    const table = tableOf('a timestamp');
    const ages = seqs.map((seq) => {
      let created;
      for (let level = 0; level <= 5; level++) [created] = timesOf(table, seq * 10 + level, created);
      return (now - created) / DAY;
    });
    expect(ages.filter((days) => days > 1).length).toBeGreaterThan(180);
  });
});

describe('the column of creation', () => {
  test.each(['created', 'inserted_at', 'creation_time', 'createdAtMs', 'date_created', 'joined_at', 'timestamp'])(
    'may be named %s',
    (name) => {
      expect(creationColumnOf(tableOf('seconds', ['updated_at', 'created_by', name]))?.name).toBe(name);
    },
  );

  test('is the plainest of several, and holds a time', () => {
    expect(creationColumnOf(tableOf('a date', ['joined_at', 'created_at']))?.name).toBe('created_at');
    expect(creationColumnOf(plainRegistry.table(pg.pgTable('jobs', { created: pg.boolean() })))).toBeUndefined();
  });

  test('is read in any unit, and never as earlier than it is', () => {
    const [column] = tableOf('a timestamp').columns;
    const values = [now / 1000, now, BigInt(now), String(now), '2024-06-01', '2024-06-01 02:00:00+02'];
    expect(values.map((value) => timeOf(column, value))).toEqual(values.map(() => now));
    expect(timeOf(column, '2024-06-01 00:00:00.000400')).toBe(now + 1);
    for (const value of [null, 'soon', 0, new Date(NaN)]) expect(timeOf(column, value)).toBeUndefined();
  });
});
