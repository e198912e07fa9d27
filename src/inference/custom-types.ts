import { isNumberKind } from '../schema/column-type.js';
import { convertCustom, isSql } from '../schema/internals.js';
import type { Column } from '../schema/model.js';
import { parseTime } from '../support/time.js';

/** A custom type's `toDriver` expects its own values. Given any other, it tends to return text like this. */
const GARBLED = /undefined|NaN|\[object |Invalid Date/;

/** What the database would accept, as far as the SQL type tells. */
function isStorable({ type, table }: Column, encoded: unknown): boolean {
  if (encoded === null || encoded === undefined || Number.isNaN(encoded)) return false;
  if (isSql(encoded)) return true;
  if (encoded instanceof Uint8Array) return true;
  if (typeof encoded === 'object' && !table.dialect.hasStructuredTypes) return false;
  if (typeof encoded !== 'string') return type.kind !== 'vector';
  if (GARBLED.test(encoded) || [...encoded].length > ((type.kind === 'text' && type.length) || Infinity)) return false;
  if (type.kind === 'timestamp' || type.kind === 'date') return !Number.isNaN(parseTime(encoded));
  if (type.kind === 'vector') return /^\[[^"]*\]$/.test(encoded);
  return !isNumberKind(type.kind) || !Number.isNaN(Number(encoded));
}

/** Whether the custom type turns this value of the user's own type into something that can be stored. */
export function encodes(column: Column, value: unknown): boolean {
  try {
    return isStorable(column, convertCustom(column.drizzle, 'toDriver', value));
  } catch {
    return false;
  }
}

/**
 * Finds a value of the user's own type that stands for `stored`, a value of the SQL type. Undefined if there is none.
 */
export function asCustomValue(column: Column, stored: unknown): unknown {
  const { kind } = column.type;
  const asText = kind === 'json' || kind === 'vector' ? JSON.stringify(stored) : stored;
  const decode = (value: unknown): unknown => convertCustom(column.drizzle, 'fromDriver', value);
  const candidates = [
    () => decode(kind === 'json' && column.table.dialect.hasStructuredTypes ? stored : asText),
    () => decode(asText),
    // A decoder may reject what it did not encode itself, as that of an encrypted text does.
    () => stored,
    () => (kind === 'timestamp' || kind === 'date' ? new Date(parseTime(String(stored))) : asText),
    () => (kind === 'text' ? decode('{}') : kind === 'bytes' ? (stored as Buffer).toString('hex') : undefined),
  ];
  for (const candidate of candidates) {
    try {
      const value = candidate();
      if (value === undefined || value === null) continue;
      const encoded = convertCustom(column.drizzle, 'toDriver', value);
      if (!isStorable(column, encoded)) continue;
      // It must also read back.
      if (typeof encoded === 'string' && kind === 'text') decode(encoded);
      return value;
    } catch {
      // The encoder or the decoder refuses this one.
    }
  }
  return undefined;
}
