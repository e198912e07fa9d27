import { assertOptions, invalid } from '../../support/arguments.js';
import { didYouMean } from '../../support/suggestion.js';
import { assertFunction, assertList, assertText } from '../core/assertions.js';
import { assertWithin, extentOf, withExtent, withLength } from '../core/limits.js';
import { textOf } from './printing.js';
import { compile, type AnyRow, type ColumnFunction, type Resolved } from '../core/value.js';

type Printable = string | number | bigint | boolean | Date | null;

/**
 * One position of `compose`: a constant or a column function, `named` and `computed` included.
 *
 * @example
 * const parts: Part[] = ['INV', chars('digits', 6)];
 */
export type Part<TRow = AnyRow> = Printable | ColumnFunction<Printable, TRow>;

/** What `named` and `computed` tell `compose` about the functions they return. */
interface Role {
  readonly name?: string;
  readonly inputs?: readonly string[];
  readonly compute?: (...texts: string[]) => Printable;
}

const ROLE = Symbol.for('furrow.part');

function roleOf(part: object): Role {
  return (part as { [ROLE]?: Role })[ROLE] ?? {};
}

function compilePart<P, TRow>(part: P, owner: string): ColumnFunction<Resolved<P>, TRow> {
  if (typeof part !== 'function') textOf(part, `${owner}: a part`);
  return compile<P, TRow>(part, owner);
}

/**
 * Names a part of `compose`, so that `computed` can read it.
 *
 * @example
 * compose([named('body', chars('digits', 11)), computed(['body'], upcCheckDigit)]);
 */
export function named<const P extends Part<TRow>, TRow = AnyRow>(
  name: string,
  part: P,
): ColumnFunction<Resolved<P>, TRow> {
  assertText(name, 'named: the name');
  const make = compilePart<P, TRow>(part, 'named');
  const copy: typeof make = (context) => make(context);
  return withExtent('named', extentOf(make), Object.assign(copy, { [ROLE]: { ...roleOf(make), name } }));
}

/**
 * A part of `compose` that is worked out from named parts, before or after it. `compute` gets their texts in the
 * order of `names`.
 *
 * @example
 * compose([computed(['id'], luhnCheckDigit), named('id', chars('digits', 8))], { separator: '-' });
 */
export function computed<T extends Printable>(
  names: readonly string[],
  compute: (...texts: string[]) => T,
): ColumnFunction<T> {
  assertList(names, 'computed: the names');
  for (const name of names) assertText(name, 'computed: a name');
  assertFunction(compute, 'computed: the second argument');
  const misplaced = (): never => {
    throw invalid('computed only works as a part of compose, directly or inside named.');
  };
  return Object.assign(misplaced, { [ROLE]: { inputs: [...names], compute } });
}

interface Step {
  readonly position: number;
  /** The positions that a computed part reads. */
  readonly inputs: readonly number[];
}

/** The parts in an order in which each comes after those it reads. */
function plan(roles: readonly Role[]): Step[] {
  const positions = new Map<string, number>();
  for (const [position, { name }] of roles.entries()) {
    if (name === undefined) continue;
    if (positions.has(name)) throw invalid(`compose has two parts named "${name}".`);
    positions.set(name, position);
  }

  const steps = new Map<number, Step>();
  const visit = (position: number, path: readonly string[]): void => {
    if (steps.has(position)) return;
    const inputs = (roles[position]!.inputs ?? []).map((name) => {
      const input = positions.get(name);
      if (input === undefined) {
        throw invalid(`compose has no part named "${name}".${didYouMean(name, positions.keys())}`);
      }
      if (path.includes(name)) {
        const loop = [...path.slice(path.indexOf(name)), name].join(' → ');
        throw invalid(`The computed parts of compose depend on each other: ${loop}.`);
      }
      visit(input, [...path, name]);
      return input;
    });
    steps.set(position, { position, inputs });
  };
  for (const position of roles.keys()) visit(position, []);
  return [...steps.values()];
}

/**
 * Text joined from parts. A part that gives `null` is left out, with its separator.
 *
 * @example
 * compose(['INV', ({ now }) => now.getUTCFullYear(), chars('digits', 5)], { separator: '-' });
 */
export function compose<TRow = AnyRow>(
  parts: readonly Part<TRow>[],
  options: { separator?: string } = {},
): ColumnFunction<string, TRow> {
  assertList(parts, 'compose: the parts');
  assertOptions(options, ['separator'], 'compose');
  const { separator = '' } = options;
  assertText(separator, 'compose: separator');
  const makers = Array.from(parts, (part) => compilePart<Part<TRow>, TRow>(part, 'compose'));
  const roles = makers.map(roleOf);
  const steps = plan(roles);
  const longest = makers.reduce((length, make) => length + extentOf(make).size, separator.length * (makers.length - 1));

  return withLength('compose', longest, (context) => {
    const texts = new Array<string | null>(makers.length);
    for (const { position, inputs } of steps) {
      const { compute } = roles[position]!;
      const value = compute ? compute(...inputs.map((input) => texts[input] ?? '')) : makers[position]!(context);
      texts[position] = value === null ? null : textOf(value, 'compose: a part');
    }
    const text = texts.filter((part) => part !== null).join(separator);
    assertWithin('length', text.length, 'compose');
    return text;
  });
}
