import { expect, test } from 'vitest';
import { defaultFromSql, literalDefault } from '../../src/schema/column-default.js';
import type { ColumnType } from '../../src/schema/model.js';
import { POSTGRES } from '../../src/schema/postgres/dialect.js';
import { SQLITE } from '../../src/schema/sqlite/dialect.js';

test.each([
  ['now()', POSTGRES, 'now'],
  ['CURRENT_TIMESTAMP(3)', POSTGRES, 'now'],
  ["(now() AT TIME ZONE 'utc'::text)", POSTGRES, 'now'],
  ["timezone('utc'::text, now())", POSTGRES, 'now'],
  ["(now() + '1 day'::interval)", POSTGRES, undefined],
  ["(now() - '1 day'::interval)", POSTGRES, undefined],
  ['(extensions.uuid_generate_v4())::text', POSTGRES, 'uuid'],
  ['gen_random_uuid()::varchar(8)', POSTGRES, undefined],
  ["(cast(unixepoch('subsecond') * 1000 as integer))", SQLITE, 'now'],
  ["(cast((julianday('now') - 2440587.5) * 86400000 as integer))", SQLITE, 'now'],
  ["(strftime('%Y-%m-%dT%H:%M:%S+00:00', 'now'))", SQLITE, 'now'],
  ["(datetime('now', '+1 day'))", SQLITE, undefined],
  ['(unixepoch() - 60)', SQLITE, undefined],
])('the default %s is known for what it gives', (text, dialect, gives) => {
  expect(defaultFromSql(text, dialect)).toMatchObject({ kind: 'sql', gives });
});

test('a sequence and a null are no expressions', () => {
  expect(defaultFromSql(`nextval('"a (b)_seq"'::regclass)`, POSTGRES)?.kind).toBe('sequence');
  expect(defaultFromSql('NULL::character varying(5)', POSTGRES)).toBeUndefined();
});

test.each([
  ["'it''s'::character varying", 'text', "it's"],
  ["'abc'::character varying(2)", 'text', undefined],
  ["'a' || 'b'", 'text', undefined],
  ["'-1'::integer", 'integer', -1],
  ['(-1)', 'integer', -1],
  ['(0)::bigint', 'integer', 0],
  ['1.5', 'integer', undefined],
  ['TRUE', 'boolean', true],
  ['false', 'boolean', false],
  ['(1)', 'boolean', true],
] as const)('the default %s of a column of %s has the value %s', (text, kind, value) => {
  const type: ColumnType = { kind, form: 'number', sql: kind, custom: false, dimensions: [] };
  expect(literalDefault(text, type, POSTGRES)).toEqual(value === undefined ? undefined : { kind: 'constant', value });
});
