// A JSON column whose shape nothing tells. Any content would be a blind guess that the application may choke on.
import { wordsOf } from '../../meaning/names.js';
import type { Column } from '../../schema/model.js';
import { characters, type Draw, LOWER } from '../draw.js';

/** Plurals that usually name one object. */
const OBJECT_NAME =
  /(^|_)(settings|preferences|prefs|options|details|params|parameters|args|arguments|headers|properties|props|attributes|attrs|stats|statistics|metrics|limits|credentials|variables|vars|values|overrides|claims|filters|inputs|outputs|counts|extras|styles|specs|flags)$/;

export function soundsLikeList(column: Column): boolean {
  const name = wordsOf(column).replace(/_json$/, '');
  return column.type.dimensions.length === 0 && /[^sui]s$|(^|_)(list|history)$/.test(name) && !OBJECT_NAME.test(name);
}

/** The emptiest value, until a key refuses that. */
export function emptyJson({ column, random, attempt }: Draw): unknown {
  const keys = attempt > 0 ? [characters(random, LOWER, 12)] : [];
  return soundsLikeList(column) ? keys : Object.fromEntries(keys.map((key) => ['key', key]));
}
