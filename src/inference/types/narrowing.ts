// Narrows what is inferred for a column to what its `$type<…>()` accepts.
import { generate } from '../../json-schema/generator.js';
import { Failure } from '../../json-schema/source.js';
import type { Column } from '../../schema/model.js';
import { copyOf } from '../../support/copy.js';
import { hasCode } from '../../support/errors.js';
import { Scope } from '../../values/core/scope.js';
import type { Draw } from '../draw.js';
import { PLAIN_TRIES } from '../type-values.js';
import { canHold, type ColumnShape, isBareContainer, shapeOf } from './column-shapes.js';
import { type ElementMaker, Members, NO_ROW } from './members.js';

const TRIES = 8;

export interface Narrowing {
  readonly shape: ColumnShape;
  /** Whether its values say more than the emptiest one would. */
  readonly hasContent: boolean;
  /** Whether the type accepts this as the column's whole value. */
  accepts(value: unknown): boolean;
  /** One element, as the application sees it. */
  element(draw: Draw): unknown;
}

function generatorFor(column: Column, { element }: ColumnShape, members: Members): ElementMaker {
  const place = { name: column.property, owner: column.table.name, avoidsNull: true };
  return (draw) => {
    try {
      for (let tries = 0; tries < TRIES; tries++) {
        const value = generate(element, members.source(draw), { ...place, attempt: draw.attempt + tries });
        if (!(value instanceof Failure) && canHold(column, value)) return value;
      }
    } catch (error) {
      if (!hasCode(error, 'LIMIT_EXCEEDED')) throw error;
    }
    return undefined;
  };
}

/** A draw outside any row, which leaves the caller's streams alone. */
export function trialDraw(column: Column): Draw {
  const { faker, random, now } = new Scope();
  random.seed(1);
  const draw: Draw = {
    ...NO_ROW,
    column,
    faker,
    random,
    now,
    seq: 1,
    attempt: 0,
    shared: (_topic, make) => make(draw),
  };
  return draw;
}

/**
 * Undefined if the column has no type of which it can hold a value. `own` gives an element as the column would get it
 * without its type, and `memberValue` one for a stand-in column.
 */
export function narrow(column: Column, own: ElementMaker, memberValue: ElementMaker): Narrowing | undefined {
  const shape = shapeOf(column);
  if (!shape) return undefined;
  const { element, literals, isOpen } = shape;
  const { kind, dimensions } = column.type;
  const make = generatorFor(column, shape, new Members(memberValue));
  const fromOwn = (natural: unknown): unknown => {
    // A decimal is given as text, but is often typed as the number that it also takes.
    const isNumeric = typeof natural === 'string' && kind !== 'text' && !Number.isNaN(Number(natural));
    return [natural, isNumeric ? Number(natural) : undefined].find((one) => one !== undefined && element.accepts(one));
  };
  const isUsable = (draw: Draw): boolean =>
    (kind !== 'json' && fromOwn(own(draw)) !== undefined) || make(draw) !== undefined;
  if (literals.length === 0 && !(isOpen && isUsable(trialDraw(column)))) return undefined;

  const acceptsAt = (value: unknown, depth: number): boolean =>
    depth === 0 ? element.accepts(value) : Array.isArray(value) && value.every((item) => acceptsAt(item, depth - 1));
  return {
    shape,
    hasContent: kind === 'json' ? !isBareContainer(shape) : literals.length > 0,
    accepts: (value) => value === null || acceptsAt(value, dimensions.length),
    element(draw) {
      if (literals.length > 0 && (!isOpen || (kind !== 'json' && draw.attempt < PLAIN_TRIES)))
        return copyOf(draw.random.pick(literals));
      if (kind === 'json') return make(draw) ?? own(draw);
      const natural = own(draw);
      return fromOwn(natural) ?? make(draw) ?? draw.random.pick(literals) ?? natural;
    },
  };
}
