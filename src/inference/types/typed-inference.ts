// What a column's declared type, or the lack of one on JSON, changes about its inference.
import type { Column } from '../../schema/model.js';
import { agreeingStatus } from '../agreement/agreement.js';
import { asCustomValue } from '../custom-types.js';
import { type Draw, unshared } from '../draw.js';
import type { Inference } from '../inference.js';
import type { ElementMaker } from './members.js';
import { narrow } from './narrowing.js';

const USUAL_PRESENCE = 0.85;

function arrayFrom(draw: Draw, element: ElementMaker): unknown {
  const { dimensions } = draw.column.type;
  const apart = unshared(draw);
  const sizes = dimensions.map((size) => size ?? draw.random.int(1, 3));
  const level = (depth: number): unknown =>
    depth === sizes.length ? element(apart) : Array.from({ length: sizes[depth]! }, () => level(depth + 1));
  const items = level(0) as unknown[];
  return dimensions.length === 1 && dimensions[0] === undefined ? [...new Set(items)] : items;
}

function withoutGuesses(column: Column, plain: Inference): Inference {
  const mayBeEmpty = column.type.dimensions.length > 0 && column.type.dimensions.every((size) => size === undefined);
  const value = (draw: Draw): unknown => (mayBeEmpty && draw.attempt === 0 ? [] : plain.value(draw));
  return { ...plain, value, keepsDefault: true, presence: 0, isSet: undefined };
}

export function withDeclaredType(column: Column, plain: Inference, memberValue: ElementMaker): Inference {
  const { kind, custom, dimensions } = column.type;
  const own: ElementMaker = custom ? (draw) => asCustomValue(column, plain.element(draw)) : plain.element;
  const narrowing = narrow(column, own, memberValue);
  if (!narrowing) return kind === 'json' ? withoutGuesses(column, plain) : plain;

  const isChoice = !custom && !narrowing.shape.isOpen;
  const element = (isChoice && agreeingStatus(column, narrowing.element)) || narrowing.element;
  const typed: Inference = {
    ...plain,
    narrowing,
    value: dimensions.length === 0 ? element : (draw) => arrayFrom(draw, element),
    element: custom ? plain.element : element,
  };
  if (narrowing.hasContent) return { ...typed, keepsDefault: false, presence: plain.presence || USUAL_PRESENCE };
  return kind === 'json' ? withoutGuesses(column, typed) : typed;
}
