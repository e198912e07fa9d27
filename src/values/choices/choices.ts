import { invalid, show } from '../../support/arguments.js';
import { assertFinite, assertList } from '../core/assertions.js';
import { scopeOf, UNIQUE } from '../core/context.js';
import { extentOf, extentOfAny, withExtent } from '../core/limits.js';
import { compile, type AnyRow, type ColumnFunction, type Resolved, type Value } from '../core/value.js';

function compileChoices<V, TRow>(values: readonly V[], owner: string): ColumnFunction<Resolved<V>, TRow>[] {
  assertList(values, `${owner}: the choices`);
  return Array.from(values, (value) => compile<V, TRow>(value, owner));
}

/**
 * One of the values, each as likely.
 *
 * @example
 * oneOf(['draft', 'published', pattern('custom-##')]);
 */
export function oneOf<const V extends readonly Value<TRow>[], TRow = AnyRow>(
  values: V,
): ColumnFunction<Resolved<V[number]>, TRow> {
  const choices = compileChoices<V[number], TRow>(values, 'oneOf');
  return withExtent('oneOf', extentOfAny(choices), (context) => scopeOf(context).random.pick(choices)(context));
}

/**
 * The values in turn, by the context's `index`.
 *
 * @example
 * cycle(['owner', 'editor', 'viewer']);
 */
export function cycle<const V extends readonly Value<TRow>[], TRow = AnyRow>(
  values: V,
): ColumnFunction<Resolved<V[number]>, TRow> {
  const choices = compileChoices<V[number], TRow>(values, 'cycle');
  return withExtent('cycle', extentOfAny(choices), (context) => choices[context.index % choices.length]!(context));
}

function weightOf(pair: unknown): number {
  const weight: unknown = Array.isArray(pair) && pair.length === 2 ? pair[1] : undefined;
  if (typeof weight === 'number' && weight >= 0) return weight;
  throw invalid(`weighted takes pairs of a value and a weight of 0 or more, but got ${show(pair)}.`);
}

function firstAbove(ascending: readonly number[], target: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle]! > target) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * One of the values, in proportion to its weight.
 *
 * @example
 * weighted([['draft', 1], ['published', 3]]);
 */
export function weighted<const P extends readonly (readonly [Value<TRow>, number])[], TRow = AnyRow>(
  pairs: P,
): ColumnFunction<Resolved<P[number][0]>, TRow> {
  assertList(pairs, 'weighted: the choices');
  let total = 0;
  const ends = Array.from(pairs, (pair) => (total += weightOf(pair)));
  assertFinite(total, 'weighted: the sum of the weights');
  if (total === 0) throw invalid('weighted needs at least one weight above 0.');

  const choices = pairs.map(([value]) => compile<P[number][0], TRow>(value, 'weighted'));
  return withExtent('weighted', extentOfAny(choices), (context) =>
    choices[firstAbove(ends, scopeOf(context).random.next() * total)]!(context),
  );
}

/**
 * The value with the given probability (default: 0.5), and `null` otherwise.
 *
 * @example
 * maybe(fake('person.bio'), 0.3);
 */
export function maybe<const V extends Value<TRow>, TRow = AnyRow>(
  value: V,
  probability = 0.5,
): ColumnFunction<Resolved<V> | null, TRow> {
  if (typeof probability !== 'number' || !(probability >= 0 && probability <= 1)) {
    throw invalid(`maybe: probability must be from 0 to 1, but is ${show(probability)}.`);
  }
  const make = compile<V, TRow>(value, 'maybe');
  const makeOrNull: ColumnFunction<Resolved<V> | null, TRow> = (context) =>
    scopeOf(context).random.chance(probability) ? make(context) : null;
  // Nulls never collide, so maybe(unique(…)) is as unique as what it wraps.
  if (UNIQUE in make) Object.assign(makeOrNull, { [UNIQUE]: true });
  return withExtent('maybe', extentOf(make), makeOrNull);
}
