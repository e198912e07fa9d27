// What a column's declared type, or the lack of one on JSON, changes about its inference.
import type { Column } from '../../schema/model.js';
import { agreeingStatus } from '../agreement/agreement.js';
import { asCustomValue } from '../custom-types.js';
import { type Draw, unshared } from '../draw.js';
import type { ElementMaker } from './members.js';
import { narrow, type Narrowing } from './narrowing.js';

/** The functions that make a column's values, before any evidence is weighed. */
export interface Values {
  /** Undefined if no value is known, as for a custom type that accepts none. */
  readonly value: ElementMaker;
  /** One element, before a custom type's conversion. */
  readonly element: ElementMaker;
  /** What its `$type<…>()` allows, if that is known. */
  readonly narrowing?: Narrowing;
}

function arrayFrom(draw: Draw, element: ElementMaker): unknown {
  const { dimensions } = draw.column.type;
  const apart = unshared(draw);
  const sizes = dimensions.map((size) => size ?? draw.random.int(1, 3));
  const level = (depth: number): unknown =>
    depth === sizes.length ? element(apart) : Array.from({ length: sizes[depth]! }, () => level(depth + 1));
  const items = level(0) as unknown[];
  return dimensions.length === 1 && dimensions[0] === undefined ? [...new Set(items)] : items;
}

function withoutGuesses(column: Column, plain: Values): Values {
  const mayBeEmpty = column.type.dimensions.length > 0 && column.type.dimensions.every((size) => size === undefined);
  const value = (draw: Draw): unknown => (mayBeEmpty && draw.attempt === 0 ? [] : plain.value(draw));
  return { ...plain, value };
}

export function withDeclaredType(column: Column, plain: Values, memberValue: ElementMaker): Values {
  const { kind, custom, dimensions } = column.type;
  const own: ElementMaker = custom ? (draw) => asCustomValue(column, plain.element(draw)) : plain.element;
  const narrowing = narrow(column, own, memberValue);
  if (!narrowing) return kind === 'json' ? withoutGuesses(column, plain) : plain;

  const isChoice = !custom && !narrowing.shape.isOpen;
  const element = (isChoice && agreeingStatus(column, narrowing.element)) || narrowing.element;
  const typed: Values = {
    narrowing,
    value: dimensions.length === 0 ? element : (draw) => arrayFrom(draw, element),
    element: custom ? plain.element : element,
  };
  return kind === 'json' && !narrowing.hasContent ? withoutGuesses(column, typed) : typed;
}
