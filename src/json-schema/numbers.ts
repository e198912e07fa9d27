import type { Shape } from './shape.js';
import { Failure, type Place, type Source } from './source.js';

const TRIES = 60;
const REACH = 100;

/** The multiples of a step that lie in the range. An open end is near the other, or near zero. */
function multiplesIn(low: number, high: number, step: number, reach: number): [first: number, last: number] {
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  const steps = Math.ceil(Math.max(reach / step, reach / 10));
  // A range as wide as an integer type says nothing of what is usual in it.
  if (last - first <= 1000 * steps) return [first, last];
  const start = last > 0 ? Math.max(first, 0) : last - steps;
  return [start, Math.min(last, start + steps)];
}

export function makeNumber(shape: Shape, isWhole: boolean, source: Source, place: Place, attempt: number): unknown {
  const { random } = source;
  const steps = shape.nodes.flatMap(({ multipleOf }) => multipleOf ?? []);
  // A validator may divide without tolerance, so a multiple that survives that is preferred.
  const isExact = (value: number): boolean => steps.every((step) => Number.isInteger(value / step));
  const fits = (value: unknown): value is number =>
    typeof value === 'number' && (!isWhole || Number.isInteger(value)) && shape.accepts(value);
  const suggested = source.suggest(isWhole ? 'integer' : 'float', place, attempt);
  if (fits(suggested) && isExact(suggested)) return suggested;

  const low = Math.max(shape.least('minimum', -Infinity), shape.least('exclusiveMinimum', -Infinity));
  const high = Math.min(shape.most('maximum'), shape.most('exclusiveMaximum'));
  const own = steps.length > 0 ? steps : [isWhole ? 1 : 0.01];
  const product = own.reduce((a, b) => a * b);
  let inexact: number | undefined;
  for (let tries = 0; tries < TRIES; tries++) {
    let step = tries % 3 === 2 ? product : Math.max(...own);
    if (isWhole && tries % 2 === 1 && !Number.isInteger(step)) step *= 10 ** (String(step).split('.')[1]?.length ?? 0);
    const [first, last] = multiplesIn(low, high, step, REACH * (1 + attempt) ** 2);
    const multiple = random.int(first, last) * step;
    const between = [low + (high - low) * random.next(), low + Math.abs(low), high - Math.abs(high)];
    for (const value of [Number(multiple.toPrecision(15)), multiple, ...(tries > 5 ? between : [])].filter(fits)) {
      if (isExact(value)) return value || 0;
      inexact ??= value;
    }
  }
  return inexact ?? new Failure(shape.path, `no ${isWhole ? 'integer' : 'number'} fits its range`);
}
