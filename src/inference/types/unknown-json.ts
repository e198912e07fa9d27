// A JSON column whose shape nothing tells. Any content would be a blind guess that the application may choke on.
import { meaningOf } from '../../meaning/meaning.js';
import { characters, type Draw, LOWER } from '../draw.js';

/** The emptiest value, until a key refuses that. */
export function emptyJson({ column, random, attempt }: Draw): unknown {
  const keys = attempt > 0 ? [characters(random, LOWER, 12)] : [];
  return meaningOf(column).soundsLikeList ? keys : Object.fromEntries(keys.map((key) => ['key', key]));
}
