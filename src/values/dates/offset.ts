import { assertOptions, invalid, show } from '../../support/arguments.js';
import { addMonths, DAY, HOUR, MINUTE, SECOND } from '../../support/time.js';

/**
 * A calendar distance in whole units, reckoned in UTC. Negative numbers go back in time.
 *
 * @example
 * const lastQuarter: Offset = { months: -3 };
 */
export interface Offset {
  years?: number;
  months?: number;
  weeks?: number;
  days?: number;
  hours?: number;
  minutes?: number;
  seconds?: number;
}

const UNITS = ['years', 'months', 'weeks', 'days', 'hours', 'minutes', 'seconds'] as const;

/** The function that moves a time by `offset`. */
export function mover(offset: Offset, name: string): (time: number) => number {
  assertOptions(offset, UNITS, name);
  for (const unit of UNITS) {
    if (offset[unit] === undefined || Number.isSafeInteger(offset[unit])) continue;
    throw invalid(`${name}.${unit} must be a whole number, but is ${show(offset[unit])}.`);
  }
  const { years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0 } = offset;
  const allMonths = years * 12 + months;
  const rest = (weeks * 7 + days) * DAY + hours * HOUR + minutes * MINUTE + seconds * SECOND;
  return allMonths === 0 ? (time) => time + rest : (time) => addMonths(time, allMonths) + rest;
}
