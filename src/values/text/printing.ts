import { types } from 'node:util';
import { invalid, show } from '../../support/arguments.js';

/** A value as a piece of a longer text. A date is written in UTC, and `null` as nothing. */
export function textOf(value: unknown, owner: string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value === null) return '';
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return value.toISOString();
  throw invalid(`${owner} must give text, a number or a date, but gave ${show(value)}.`);
}
