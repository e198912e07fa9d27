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
