// A JSON column whose shape is unknown. Any content would be a guess that might break the application.
import { meaningOf } from '../../meaning/meaning.js';
import { characters, type Draw, LOWER } from '../draw.js';

/** The emptiest value, until a key refuses that. */
export function emptyJson({ column, random, attempt }: Draw): unknown {
  const keys = attempt > 0 ? [characters(random, LOWER, 12)] : [];
  return meaningOf(column).soundsLikeList ? keys : Object.fromEntries(keys.map((key) => ['key', key]));
}
