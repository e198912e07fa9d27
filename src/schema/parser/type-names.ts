import type { Cursor } from './cursor.js';
import type { TypeName } from './tree.js';

const INTERVAL_FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second'];

/** What may follow the first word of a type's name. */
const ENDINGS = [['varying'], ['precision'], ['with', 'time', 'zone'], ['without', 'time', 'zone']];

function readSizes(cursor: Cursor): number[] {
  if (!cursor.takes('(')) return [];
  // An extension's type may take words, as in `geometry(point, 4326)`.
  const sizes = cursor.list(() => (cursor.takeOneOf('-', '+') === '-' ? -1 : 1) * Number(cursor.next().value));
  cursor.expect(')');
  return sizes;
}

function readField(cursor: Cursor): string | undefined {
  const first = cursor.takeOneOf(...INTERVAL_FIELDS);
  return first && cursor.takes('to') ? cursor.takeOneOf(...INTERVAL_FIELDS) : first;
}

/** The fields of `interval '1' day` come after the text. */
export function withIntervalField(cursor: Cursor, type: TypeName): TypeName {
  const field = type.name === 'interval' ? readField(cursor) : undefined;
  return field ? { ...type, field, sizes: readSizes(cursor) } : type;
}

/** Inside `CAST(… AS …)` the parenthesis ends the name, which SQLite lets be any words. */
export function readTypeName(cursor: Cursor, isEnclosed = false): TypeName {
  const words = [cursor.objectName()];
  let sizes = readSizes(cursor);
  words.push(...(ENDINGS.find((ending) => cursor.takes(...ending)) ?? []));
  while (isEnclosed && words[0] !== 'interval' && cursor.seesName() && !cursor.sees('array'))
    words.push(cursor.objectName());
  if (sizes.length === 0) sizes = readSizes(cursor);
  const type = withIntervalField(cursor, { name: words.join(' '), sizes, isArray: false });

  let isArray = cursor.takes('array');
  for (; cursor.takes('['); isArray = true) {
    if (cursor.peek()?.kind === 'number') cursor.next();
    cursor.expect(']');
  }
  return { ...type, isArray };
}
