import { isSql } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { encoderOf } from '../connection/parameters.js';
import { CopyBuffer } from './copy-buffer.js';

/** The text that `pg` would send for a parameter, or nothing for a value whose text only `pg` should decide. */
function parameterText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return arrayText(value);
  return value instanceof Uint8Array ? `\\x${Buffer.from(value).toString('hex')}` : undefined;
}

function arrayText(items: unknown[]): string | undefined {
  const parts: string[] = [];
  for (const item of items) {
    const isNull = item === null || item === undefined;
    const text = isNull ? 'NULL' : parameterText(item);
    if (text === undefined) return undefined;
    parts.push(isNull || Array.isArray(item) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`);
  }
  return `{${parts.join(',')}}`;
}

/** `2 days`, `-1.5 hours`, `10:30:00`, `P1Y2M` or an array's `NULL`, with the punctuation around it. */
const INTERVAL_WITH_UNITS =
  /(?<![^\s{,"])(?:[+-]?\d+(?:\.\d+)? ?(?!ago)[a-z]+|[+-]?\d+:\d+:[\d.]+|P[\w.-]+|NULL|ago)/gi;

/**
 * COPY reads an interval knowing its column's fields, and a parameter is read first and cut to them afterwards. So for
 * COPY alone `5` is five years in an `interval year`, and `1:30` is 90 seconds in an `interval minute to second`.
 */
function dependsOnFields(interval: unknown): boolean {
  return /\d/.test(String(interval).replace(INTERVAL_WITH_UNITS, ''));
}

/** Writes a value that is not null. False if it needs an INSERT. */
type FieldWriter = (buffer: CopyBuffer, value: unknown) => boolean;

function fieldWriter(connection: Connection, column: Column): FieldWriter {
  const encode = encoderOf(connection, column);
  const { kind, form, custom, dimensions } = column.type;
  const takesDates = kind === 'timestamp' && form === 'date' && !custom && dimensions.length === 0;
  return (buffer, value) => {
    if (typeof value === 'object') {
      if (takesDates && value instanceof Date && buffer.timestamp(value.getTime())) return true;
      if (isSql(value)) return false;
    }
    const encoded = encode(value);
    if (kind === 'interval' && dependsOnFields(encoded)) return false;
    if (typeof encoded === 'number') buffer.number(encoded);
    else if (encoded === null || encoded === undefined) buffer.null();
    else {
      // `pg` sends a buffer in binary, which only for bytea is the same as its hex text.
      const text = encoded instanceof Uint8Array && kind !== 'bytes' ? undefined : parameterText(encoded);
      if (text === undefined) return false;
      buffer.text(text);
    }
    return true;
  };
}

/** Rows in COPY's text format, or nothing if one holds a value that needs an INSERT. */
export function copyData(
  connection: Connection,
  columns: readonly Column[],
  rows: readonly Cells[],
): Buffer | undefined {
  const writers = columns.map((column) => fieldWriter(connection, column));
  const buffer = new CopyBuffer(rows.length * columns.length * 24);
  for (const row of rows) {
    for (let i = 0; i < columns.length; i++) {
      const value = row[columns[i]!.index];
      if (value === null || value === undefined) buffer.null();
      else if (!writers[i]!(buffer, value)) return undefined;
      buffer.endField(i === columns.length - 1);
    }
  }
  return buffer.contents;
}
