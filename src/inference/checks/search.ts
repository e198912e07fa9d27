import type { Draw } from '../draw.js';
import { inColumnType, inferenceFor } from '../inference.js';
import { toSqlValue } from '../sql-value.js';
import { Bounds, boundsOf } from './bounds.js';
import { fromSqlValue } from './column-value.js';
import { type Goal, isMet, type Reader, withValues } from './evaluation.js';
import { propose, stepOf } from './proposals.js';
import { TIME_FORMATS } from './times.js';

const TRIES = 48;

/** A value for the drawn column that meets all its goals, given the rest of the row. Undefined if none is found. */
export function findValue(draw: Draw, goals: readonly Goal[], reader: Reader): unknown {
  const { column } = draw;
  const { value: natural, narrowing } = inferenceFor(column);
  /** The first value that passes only because it lacks what a goal asks about, as `{}` lacks a member. */
  let lacking: unknown;
  const fits = (value: unknown): boolean => {
    if (value === undefined) return false;
    const changed = withValues(reader, new Map([[column, toSqlValue(column, value)]]));
    if (goals.some((goal) => isMet(goal, changed) === false)) return false;
    if (value === null || goals.every((goal) => isMet(goal, changed, 'missing') !== false)) return true;
    if (narrowing?.accepts(value) !== false) lacking ??= value;
    return false;
  };
  const bounds = boundsOf(column, goals, reader, stepOf(column));
  const search = (isWanted: (value: unknown) => boolean): unknown => {
    if (bounds.options.length === 0) {
      const value = natural(draw);
      if (isWanted(value)) return value;
    }
    for (let tries = 0; tries < TRIES; tries++) {
      const value = propose(draw, bounds, tries);
      if (isWanted(value)) return value;
    }
    return undefined;
  };
  const fallback = (): unknown => lacking ?? (!column.notNull && fits(null) ? null : undefined);
  if (!narrowing) return search(fits) ?? fallback();

  for (let tries = 0; tries < TRIES; tries++) {
    const value = natural(tries < TRIES / 2 ? draw : { ...draw, attempt: draw.attempt + 1 });
    if (fits(value)) return value;
  }
  const typed = search((value) => fits(value) && narrowing.accepts(value)) ?? fallback();
  // The clock is exact only after many repairs. By then the CHECK is taken to contradict the type, and overrides it.
  return typed === undefined && reader.exactClock ? search(fits) : typed;
}

/** A random candidate for a CHECK that only the database understands, often made from a literal in its text. */
export function guessValue(draw: Draw, literals: readonly string[]): unknown {
  const { column, random } = draw;
  const literal = random.pick(literals) as string | undefined;
  const way = random.int(0, 9);
  if (way === 0 && !column.notNull) return null;
  const { dimensions } = column.type;
  if (way === 1 && dimensions.length > 0) return [];
  if (way >= 6 && dimensions.length === 1 && literal !== undefined) {
    const element = inColumnType(column, fromSqlValue(column, literal));
    if (element !== undefined) return [element];
  }
  if (way <= 2 || dimensions.length > 0) return inferenceFor(column).value({ ...draw, attempt: random.int(0, 3) });

  const bounds = new Bounds();
  if (way === 9 && column.type.kind === 'text') {
    const formats = literals.filter((text) => text.startsWith('%Y'));
    bounds.timeFormats.push(...formats, ...Object.values(TIME_FORMATS));
  }
  const number = Number(literal);
  if (literal !== undefined && way <= 4 && !['timestamp', 'date', 'json', 'time'].includes(column.type.kind)) {
    const natural = way === 3 || !Number.isNaN(number) ? '' : String(inferenceFor(column).element(draw));
    const text = natural && random.chance(0.5) ? natural + literal : literal + natural;
    return inColumnType(column, fromSqlValue(column, text));
  }
  if (number >= 0 && way <= 7) {
    if (number <= 1000) bounds.length.narrow('=', number, 1);
    if (column.type.min !== undefined || column.type.kind === 'float')
      bounds.range.narrow(random.pick(['<', '>']), number, stepOf(column));
    if (way === 7 && number > 0) bounds.multiples.push([number, 0]);
  }
  if (column.type.kind === 'json') bounds.jsonKind = random.pick(['object', 'array']);
  if (column.type.kind === 'json' && literal !== undefined)
    for (const key of literals) bounds.jsonMembers[key] = literal;
  return propose(draw, bounds, random.int(0, TRIES));
}
