import type { Faker } from '@faker-js/faker';
import { faker as english } from '@faker-js/faker/locale/en';
import { invalid } from '../../support/arguments.js';
import { lazy } from '../../support/collections.js';
import { errorIn } from '../../support/errors.js';
import { didYouMean } from '../../support/suggestion.js';
import { assertText } from '../core/assertions.js';
import { compile, type ColumnFunction } from '../core/value.js';

type FakerModule = Exclude<
  { [M in keyof Faker]: Faker[M] extends (...args: never) => unknown ? never : M }[keyof Faker],
  'definitions' | 'rawDefinitions' | 'defaultRefDate' | 'fakerCore'
>;

/**
 * The name of a faker method, with its module.
 *
 * @example
 * const path: FakerPath = 'person.fullName';
 */
export type FakerPath = { [M in FakerModule]: `${M}.${keyof Faker[M] & string}` }[FakerModule];

// A misspelt path makes `P` the union of all paths. Stopping there keeps the compiler's error short and quick.
type MethodAt<P> = FakerPath extends P
  ? (...args: unknown[]) => unknown
  : P extends `${infer M extends FakerModule}.${infer N}`
    ? Faker[M][N & keyof Faker[M]]
    : never;
type ArgumentsAt<P> = MethodAt<P> extends (...args: infer TArguments) => unknown ? TArguments : never;
type ResultAt<P> = MethodAt<P> extends (...args: never) => infer TResult ? TResult : never;

/** A path only sees a method's last overload, by which `color.rgb` would not fit a text column. */
type TextColorOptions = ArgumentsAt<'color.rgb'>[0] & { format?: 'hex' | 'css' | 'binary' };

type Modules = Record<string, Record<string, (...args: unknown[]) => unknown>>;

export const fakerPaths: () => ReadonlySet<string> = lazy(() => {
  const modules = Object.entries(english as unknown as Modules).filter(([name]) => name !== 'fakerCore');
  return new Set(
    modules.flatMap(([name, module]) =>
      Object.keys(module)
        .filter((method) => typeof module[method] === 'function')
        .map((method) => `${name}.${method}`),
    ),
  );
});

/** Suggests a near spelling, or else the same method in the module that has it. */
export function suggestPath(path: string, others: Iterable<string> = []): string {
  const method = path.slice(path.lastIndexOf('.') + 1);
  const moved = [...fakerPaths()].find((known) => known.endsWith(`.${method}`));
  return didYouMean(path, [...others, ...fakerPaths()]) || (moved ? ` Did you mean "${moved}"?` : '');
}

export function fakerCall(path: string, args: readonly unknown[]): ColumnFunction<unknown> {
  const [module, method] = path.split('.') as [string, string];
  return (context) => {
    try {
      const result = (context.faker as unknown as Modules)[module]![method]!(...args);
      // Faker hands out its own locale data, and the items of its arguments, without copying them.
      return typeof result === 'object' ? compile(result, 'the result')(context) : result;
    } catch (error) {
      throw errorIn(`faker.${path}`, error, 'INVALID_ARGUMENT');
    }
  };
}

/**
 * A faker method by its path, with its arguments.
 *
 * @example
 * fake('person.fullName');
 * fake('number.int', { min: 1, max: 5 });
 */
export function fake(path: 'color.rgb', options?: TextColorOptions): ColumnFunction<string>;
export function fake<P extends FakerPath>(path: P, ...args: ArgumentsAt<P>): ColumnFunction<ResultAt<P>>;
export function fake(path: string, ...args: unknown[]): ColumnFunction<unknown> {
  assertText(path, 'fake: the path');
  if (!fakerPaths().has(path)) throw invalid(`Faker has no method "${path}".${suggestPath(path)}`);
  return fakerCall(path, args);
}
