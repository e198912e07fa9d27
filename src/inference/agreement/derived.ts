// Works out a value that follows from others of its row.
import type { Derivation } from '../../meaning/columns/derivations.js';
import type { Draw } from '../draw.js';
import { fitNumber, shorten } from '../fitting.js';
import { PLAIN_TRIES } from '../type-values.js';

function derive(draw: Draw, derivation: Derivation): unknown {
  const { column, random } = draw;
  const values = derivation.inputs.map((input) => draw.sibling(input));
  if (values.includes(undefined) || values[0] === null) return undefined;
  if (derivation.is === 'lower case') return shorten(String(values[0]).toLowerCase(), column.type.length);
  const numbers = values.map(Number);
  const fit = (number: number): unknown => fitNumber(column, Number(number.toFixed(derivation.is === 'share' ? 2 : 6)));
  if (derivation.is === 'product') return values[1] === null ? undefined : fit(numbers[0]! * numbers[1]!);
  if (derivation.is !== 'sum') return fit(numbers[0]! * random.pick([0.05, 0.08, 0.1, 0.2]));
  return fit(
    numbers.reduce((sum, number, i) => sum + (derivation.inputs[i] === derivation.discount ? -number : number), 0),
  );
}

/** After a few tries `make` decides the value instead, since passing a key or a CHECK matters more than agreeing. */
export function derived(derivation: Derivation, make: (draw: Draw) => unknown): (draw: Draw) => unknown {
  return (draw) => (draw.attempt < PLAIN_TRIES ? derive(draw, derivation) : undefined) ?? make(draw);
}
