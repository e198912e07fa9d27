// A vehicle's readings rise with their dates, in all of its tables, up to the one that it has today.
import { fitNumber } from '../../inference/fitting.js';
import { timeOf } from '../../inference/timeline.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { odometerLogOf } from '../../meaning/tables/odometers.js';
import type { Table } from '../../schema/model.js';
import { DAY } from '../../support/time.js';
import { type ColumnContext, scopeOf } from '../../values/core/context.js';
import { timeIn } from '../login/standing.js';
import { parentValue, placesUnder, type Setting } from './siblings.js';

const DISTANCE_PER_DAY = 40;
const DAYS_PER_TANK = 14;
/** For a vehicle that has no reading of its own. */
const USUAL_READING = 60_000;

export function odometerSettings(table: Table): Setting[] {
  const log = odometerLogOf(table);
  if (!log) return [];
  const { toVehicle, reading, current, time, fuel } = log;
  const readingAt = (context: ColumnContext): unknown => {
    const now = context.now.getTime();
    const days = (now - (timeOf(time, context.row[time.property]) ?? now)) / DAY;
    const today = Number((current && parentValue(context, toVehicle, current)) ?? USUAL_READING);
    return fitNumber(reading, Math.max(0, Math.round(today - days * DISTANCE_PER_DAY)));
  };
  const placeOf = placesUnder(toVehicle);
  // Fill-ups are evenly spaced. At random dates, one tank would last a day and the next a season.
  const fillUpTime = (context: ColumnContext): unknown =>
    timeIn(time, context.now.getTime() - (placeOf(context) * DAYS_PER_TANK + scopeOf(context).random.int(1, 3)) * DAY);
  const isSpaced = fuel.length > 0 && time !== tableMeaningOf(table).created;
  return [[reading, readingAt], ...(isSpaced ? [[time, fillUpTime] as const] : [])];
}
