import type { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { isSql } from '../../schema/internals.js';
import type { Column, Table } from '../../schema/model.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection.js';
import { translate } from '../failures.js';
import { encodingError } from '../statement.js';

const NULL = '\\N';
const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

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

function fieldEncoder(connection: Connection, column: Column): (value: unknown) => string | undefined {
  const encode = connection.encoder(column);
  return (value) => {
    if (value === null || value === undefined) return NULL;
    if (isSql(value)) return undefined;
    let encoded: unknown;
    try {
      encoded = encode(value);
    } catch (error) {
      throw encodingError(column, value, error);
    }
    if (typeof encoded === 'number') return String(encoded);
    if (encoded === null || encoded === undefined) return NULL;
    // `pg` sends a buffer in binary, which only for bytea is the same as its hex text.
    if (encoded instanceof Uint8Array && column.type.kind !== 'bytes') return undefined;
    const text = parameterText(encoded);
    return text !== undefined && SPECIAL.test(text) ? text.replace(/[\\\t\n\r]/g, (char) => ESCAPES[char]!) : text;
  };
}

/** Rows in COPY's text format, or nothing if one holds a value that needs an INSERT. */
export function copyText(
  connection: Connection,
  columns: readonly Column[],
  rows: readonly Cells[],
): string | undefined {
  const encoders = columns.map((column) => fieldEncoder(connection, column));
  const last = columns.length - 1;
  let text = '';
  for (const row of rows) {
    for (let i = 0; i <= last; i++) {
      const field = encoders[i]!(row[columns[i]!.index]);
      if (field === undefined) return undefined;
      text += field + (i === last ? '\n' : '\t');
    }
  }
  return text;
}

/** Returns once the rows are on their way, so that the next batch is made while the server stores this one. */
export async function startCopy(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  text: string,
): Promise<void> {
  const { from } = (await import('pg-copy-streams')).default;
  const data = Buffer.from(text);
  await connection.idle();
  const stream: Writable = connection.client.query(
    from(`copy ${connection.tableName(table)} (${connection.columnList(columns)}) from stdin`),
  );
  const stored = new Promise<void>((resolve, reject) => {
    stream.on('finish', resolve).on('error', (error) => reject(translate(error, table)));
  });
  connection.inFlight = stored;
  const sent = new Promise((resolve) => stream.write(data, resolve));
  stream.end();
  await Promise.race([sent, stored.catch(() => {})]);
  // Lets the stream send its end mark.
  await setImmediate();
}
