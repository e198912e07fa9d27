import { isNumberKind } from '../../schema/column-type.js';
import type { Column } from '../../schema/model.js';
import { SECOND } from '../../support/time.js';
import { fitNumber, fitTime } from '../fitting.js';
import { type SqlValue, timeUnit } from '../sql-value.js';
import { parseJson } from './json-functions.js';

// Converts the evaluator's values back to a column's.
/** Such as SQLite's `datetime`, which is only a name for a text. */
export const holdsTimeText = ({ table, type }: Column): boolean =>
  !table.dialect.hasTimeTypes && type.custom && ['timestamp', 'date', 'time'].includes(type.kind);

/** One element from its SQL value. Undefined if the column cannot hold it. */
export function fromSqlValue(column: Column, value: SqlValue): unknown {
  const { kind, values, length = Infinity } = column.type;
  if (value === null || typeof value === 'symbol' || Array.isArray(value)) return undefined;
  const [text, number] = [String(value), Number(value)];
  if (isNumberKind(kind)) return fitNumber(column, number);
  if (holdsTimeText(column)) return typeof value === 'string' ? value : undefined;
  if (kind === 'timestamp' || kind === 'date') return fitTime(column, number * timeUnit(column));
  if (kind === 'boolean') return Boolean(number);
  if (kind === 'interval') return Number.isNaN(number) ? undefined : `${Math.round(number / SECOND)} seconds`;
  if (kind === 'enum') return values!.includes(text) ? text : undefined;
  if (kind === 'json') return /^[[{]/.test(text) ? parseJson(text) : undefined;
  if (kind === 'uuid') return /^[\da-f-]{36}$/i.test(text) ? text : undefined;
  return kind === 'text' || kind === 'time' ? ([...text].length <= length ? text : undefined) : undefined;
}
