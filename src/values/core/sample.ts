import { assertCount, assertOptions, invalid, show } from '../../support/arguments.js';
import { createContext } from './context.js';
import { assertWithin } from './limits.js';
import { RANDOM_OPTIONS, Scope, type RandomOptions } from './scope.js';
import { compile, type AnyRow, type Resolved, type Value } from './value.js';

/**
 * What `sample` and `samples` put into the context.
 *
 * @example
 * sample(after('createdAt', { days: 3 }), { seed: 7, row: { createdAt: '2025-01-01' } });
 */
export interface SampleOptions extends RandomOptions {
  /** The other columns, for a value that reads them. Default: none. */
  row?: AnyRow;
}

function draw<V>(value: V, count: number, options: SampleOptions, owner: string): Resolved<V>[] {
  assertOptions(options, [...RANDOM_OPTIONS, 'row'], owner);
  const { row = {} } = options;
  if (typeof row !== 'object' || row === null) throw invalid(`${owner}: row must be an object, but is ${show(row)}.`);
  const make = compile(value, owner);
  const scope = new Scope(options);
  const key = scope.streamId('sample');
  return Array.from({ length: count }, (_, index) => {
    scope.random.seek(key, index + 1);
    return make(createContext(scope, index + 1, index, row));
  });
}

/**
 * One value, outside any factory. The same options give the same value.
 *
 * @example
 * sample(fake('person.fullName'), { seed: 7, locale: 'de' });
 */
export function sample<const V extends Value>(value: V, options: SampleOptions = {}): Resolved<V> {
  return draw(value, 1, options, 'sample')[0] as Resolved<V>;
}

/**
 * `count` values, as that many rows would get them.
 *
 * @example
 * samples(unique(number({ min: 1, max: 49 })), 6, { seed: 7 });
 */
export function samples<const V extends Value>(value: V, count: number, options: SampleOptions = {}): Resolved<V>[] {
  assertCount(count, 'samples: count');
  assertWithin('size', count, 'samples');
  return draw(value, count, options, 'samples');
}
