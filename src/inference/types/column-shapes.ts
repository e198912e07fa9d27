// A column's declared type, as far as values can be made from it.
import { readJsonSchema } from '../../json-schema/reader.js';
import { alternativesOf, Shape } from '../../json-schema/shape.js';
import { type DeclaredType, declaredTypeOf, untilTypesChange } from '../../schema/declared-types.js';
import type { Column, Kind } from '../../schema/model.js';
import { distinct, entry } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import { encodes } from '../custom-types.js';

export interface ColumnShape {
  /** Of the column's whole value, or of each element if it is an array column. */
  readonly element: Shape;
  /** The type's literals that the column can hold. */
  readonly literals: readonly unknown[];
  /** Whether it has other values too. */
  readonly isOpen: boolean;
}

const NARROWED: readonly Kind[] = ['text', 'enum', 'uuid', 'integer', 'decimal', 'float', 'boolean', 'json'];

/** Whether a declared type has any bearing on the column's values. A `Date` stays a `Date`, however it is branded. */
export function canBeNarrowed({ type }: Column): boolean {
  return type.custom || (NARROWED.includes(type.kind) && type.form !== 'bigint');
}

/** Whether the column can store the value as one element. `$type` changes no encoder, so it may well promise too much. */
export function canHold(column: Column, value: unknown): boolean {
  const { kind, form, custom, values, length = Infinity, min = -Infinity, max = Infinity } = column.type;
  if (value === null || value === undefined) return false;
  if (custom) return encodes(column, value);
  if (kind === 'json') return true;
  if (kind === 'boolean') return typeof value === 'boolean';
  if (kind === 'enum') return values!.includes(value as string);
  if (kind === 'uuid') return typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value);
  if (kind === 'text') return typeof value === 'string' && (value.length <= length || [...value].length <= length);
  if (typeof value !== 'number' && (typeof value !== 'string' || form !== 'string')) return false;
  return Number(value) >= min && Number(value) <= max && (kind !== 'integer' || Number.isInteger(Number(value)));
}

const isArray = ({ types, isUnknown }: Shape): boolean => !isUnknown && types.includes('array');

/** An array column's type is that of the array, or, in Drizzle 1.0, that of an element. */
function elementOf(shape: Shape, dimensions: number): Shape {
  const array = dimensions > 0 && alternativesOf(shape).find((one) => isArray(one) && !one.values());
  return array ? elementOf(array.item(0), dimensions - 1) : shape;
}

const shapes = new WeakMap<DeclaredType, Shape | null>();

function read({ schema }: DeclaredType): Shape | null {
  try {
    return Shape.of(readJsonSchema(schema));
  } catch (error) {
    if (hasCode(error, 'LIMIT_EXCEEDED', 'INVALID_ARGUMENT')) return null;
    throw error;
  }
}

function findShape(column: Column): ColumnShape | null {
  const declared = canBeNarrowed(column) ? declaredTypeOf(column) : undefined;
  const whole = declared && entry(shapes, declared, () => read(declared));
  const element = whole && elementOf(whole, column.type.dimensions.length);
  if (!element || element.isUnknown) return null;
  const alternatives = alternativesOf(element).filter(({ isNull }) => !isNull);
  return {
    element,
    literals: distinct(alternatives.flatMap((one) => one.values() ?? [])).filter((one) => canHold(column, one)),
    isOpen: alternatives.some((one) => !one.values()),
  };
}

const columnShapes = untilTypesChange(() => new WeakMap<Column, ColumnShape | null>());

/** Undefined if the column has no declared type, or one that says nothing. */
export function shapeOf(column: Column): ColumnShape | undefined {
  return entry(columnShapes(), column, () => findShape(column)) ?? undefined;
}

/** Whether it is a bare container, such as `Record<string, unknown>`, which says nothing of what goes in it. */
export function isBareContainer({ element }: ColumnShape): boolean {
  const isVagueList = (one: Shape): boolean => isArray(one) && !one.values() && one.item(0).isVague;
  return alternativesOf(element).every((one) => one.isNull || one.isVague || isVagueList(one));
}
