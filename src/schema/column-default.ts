// A column's default, from the SQL that Drizzle declares or that the database prints.
import { sql } from 'drizzle-orm';
import type { ColumnDefault, ColumnType, SqlExpression } from './model.js';

const RANDOM_UUID =
  /^\(?\s*(\w+\.)?(gen_random_uuid|uuid_generate_v4|uuidv4)\(\)\s*\)?(::text|::varchar|::character varying)?$/i;
const CLOCK =
  /^\(*\s*(now\(\)|current_(timestamp|date)|localtimestamp|\w+_timestamp\(\)|timezone\(.*now\(\)|(cast\(+)?(unixepoch|julianday|datetime|date|strftime)\((\)|'(now|subsec\w*)'\)|'%[^']*',\s*'now'\)))[^+]*$/i;
const LITERAL = /^\(*(?:'((?:[^']|'')*)'|(-?\d+|true|false))\)*(?:::[\w ."]+)?\)*$/i;

export function rawSql(text: string): SqlExpression {
  return sql.raw(text);
}

export function defaultFromSql(text: string, expression: SqlExpression = rawSql(text)): ColumnDefault | undefined {
  if (/^nextval\([^()]*\)$/i.test(text)) return { kind: 'sequence', call: text };
  if (/^\(?null\)?(::[\w ."]+)?$/i.test(text)) return undefined;
  const gives = RANDOM_UUID.test(text) ? 'uuid' : CLOCK.test(text) ? 'now' : undefined;
  return { kind: 'sql', expression, text, gives };
}

/** The JavaScript value of a default that is a plain literal, in a column where that is sure. */
export function literalDefault(
  text: string,
  { kind, form, custom, dimensions }: ColumnType,
): ColumnDefault | undefined {
  const [, quoted, bare] = (!custom && dimensions.length === 0 && LITERAL.exec(text)) || [];
  const literal = quoted?.replaceAll("''", "'") ?? bare;
  if (literal === undefined) return undefined;
  if (['text', 'enum', 'uuid'].includes(kind) && quoted !== undefined) return { kind: 'constant', value: literal };
  if (kind === 'boolean' && bare) return { kind: 'constant', value: /^(true|1)$/i.test(bare) };
  const isWhole = kind === 'integer' && form === 'number' && Number.isSafeInteger(Number(literal)) && literal !== '';
  return isWhole ? { kind: 'constant', value: Number(literal) } : undefined;
}
