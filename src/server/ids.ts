// A row's id in a path: the parts of its key, each percent-encoded, joined by commas.
import type { Match } from '../database/queries/records.js';
import { identityOf, propertiesOf, valuesIn } from '../schema/keys.js';
import type { Row, Table } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { Refusal } from './failures.js';
import { stringify, valueOfText } from './values.js';

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Refusal('INVALID_PARAMETER', `The id ${show(part)} is not percent-encoded. Write a % as %25.`);
  }
}

export function readId(id: string, table: Table): Match {
  const key = identityOf(table);
  if (key.length === 0)
    throw new Refusal('NOT_FOUND', `"${table.id}" has no primary or unique key, so its rows have no id.`);
  const parts = key.length === 1 ? [id] : id.split(',');
  if (parts.length !== key.length)
    throw new Refusal(
      'INVALID_PARAMETER',
      `The id must have ${key.length} parts, joined by commas: ${propertiesOf(key)}.`,
    );
  return { table, values: new Map(key.map((column, i) => [column, valueOfText(decode(parts[i]!), column)])) };
}

/** A value as a URL takes it. */
export const urlText = (value: unknown): string => encodeURIComponent(JSON.parse(stringify(value)));

/** Undefined for a row that no key finds. */
export function idOf(row: Row, table: Table): string | undefined {
  const parts = valuesIn(row, identityOf(table));
  return parts.length === 0 || parts.includes(null) ? undefined : parts.map(urlText).join(',');
}
