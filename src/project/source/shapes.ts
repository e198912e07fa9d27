// What is known of a value without running the code. Parts are worked out only when they are asked for.
import type ts from 'typescript';
import type { Column, Table } from '../../schema/model.js';
import { distinct, groupBy, lazy, memoized } from '../../support/collections.js';

export type Shape =
  /** `isListed` if a type or a validator names it, and so its siblings too. */
  | { readonly is: 'literal'; readonly value: unknown; readonly isListed?: boolean }
  /** Any value that a JSON Schema allows. Without one, nothing is known. `form` says what else the text must be. */
  | { readonly is: 'open'; readonly schema?: Readonly<Record<string, unknown>>; readonly form?: Form }
  /** A table and its rows are one shape, as are a column and its values. `isPartial` if it has unknown members too. */
  | { readonly is: 'object'; readonly members: Members; readonly table?: Table; readonly isPartial?: boolean }
  | { readonly is: 'column'; readonly column: Column }
  /** A list that is spelled out has `at`, since its items may be of unlike kinds. */
  | { readonly is: 'list' | 'json' | 'function'; readonly inner: () => Shapes; readonly at?: (index: number) => Shapes }
  | { readonly is: 'module'; readonly node: ts.Node };

/** Text that an encoder has made, or that a validator's pattern has passed. */
export type Form = { readonly encoder: string } | 'pattern';

/** A value has one of these. */
export type Shapes = readonly Shape[];
export type Members = ReadonlyMap<string, () => Shapes>;

const MOST_DEPTH = 6;
const MOST_ENTRIES = 40;
export const EMPTY_LIST = { type: 'array', maxItems: 0 };
const EMPTY_OBJECT = { type: 'object', maxProperties: 0 };
export const isEmpty = (schema: object | undefined): boolean => schema === EMPTY_LIST || schema === EMPTY_OBJECT;

export const UNKNOWN: Shapes = [{ is: 'open' }];
export const ABSENT: Shapes = [{ is: 'literal', value: undefined }];

export const isUnknown = (shape: Shape): boolean => shape.is === 'open' && !shape.schema;
export const present = (shapes: Shapes): Shapes => shapes.filter((one) => one.is !== 'literal' || one.value != null);
export const open = (type: string): Shapes => [{ is: 'open', schema: { type } }];
export const holding = (is: 'list' | 'json' | 'function', inner: () => Shapes): Shapes => [{ is, inner: lazy(inner) }];
export const objectOf = (members: Iterable<readonly [string, () => Shapes]>): Shapes => [
  { is: 'object', members: new Map(members) },
];
export const listed = (shapes: Shapes): Shapes =>
  shapes.map((one) => (one.is === 'literal' ? { ...one, isListed: true } : one));
export const literalsIn = (shapes: Shapes): unknown[] =>
  shapes.flatMap((one) => (one.is === 'literal' ? [one.value] : []));

const each = (shapes: Shapes, map: (shape: Shape) => Shapes | false): Shapes =>
  distinct(present(shapes).flatMap((one) => map(one) || UNKNOWN));

export const innerOf = (is: 'list' | 'function', shapes: Shapes): Shapes =>
  each(shapes, (one) => one.is === is && one.inner());

export const itemOf = (shapes: Shapes, index: number): Shapes =>
  each(shapes, (one) => one.is === 'list' && (one.at?.(index) ?? one.inner()));

/** The items of a list, or else the value itself. */
export const flattened = (shapes: Shapes): Shapes => each(shapes, (one) => (one.is === 'list' ? one.inner() : [one]));

export const valuesOf = (shapes: Shapes): Shapes =>
  each(shapes, (one) => {
    if (one.is !== 'object') return innerOf('list', [one]);
    const members = [...one.members.values()];
    // A large record of anything but literals is a registry, which would lead to a file for each entry.
    const isRegistry = members.length > MOST_ENTRIES && members[0]!().some(({ is }) => is !== 'literal');
    return !isRegistry && members.flatMap((get) => get());
  });

export const keysOf = (shapes: Shapes): Shapes =>
  each(shapes, (one) => one.is === 'object' && [...one.members.keys()].map((value) => ({ is: 'literal', value })));

export const memberOf = (shapes: Shapes, name: string): Shapes =>
  each(shapes, (one) => {
    if (one.is !== 'object') return name === 'options' && one.is === 'literal' && holding('list', () => [one]);
    return one.members.get(name)?.() ?? (/^(\$infer\w+|shape)$/.test(name) && [one]);
  });

export const picked = (shapes: Shapes, keys: Shapes, isKept: boolean): Shapes =>
  each(shapes, (one) => {
    if (one.is !== 'object' || keys.some(isUnknown)) return false;
    return objectOf([...one.members].filter(([name]) => literalsIn(keys).includes(name) === isKept));
  });

/** As spreads merge: a later part replaces a member, unless only some of its alternatives have that. */
export function merged(parts: readonly Shapes[]): Shapes {
  const members = new Map<string, () => Shapes>();
  for (const part of parts) {
    const objects = part.filter((one) => one.is === 'object');
    for (const name of distinct(objects.flatMap((one) => [...one.members.keys()]))) {
      const before = members.get(name) ?? (() => ABSENT);
      const get = (): Shapes => part.flatMap((one) => ((one.is === 'object' && one.members.get(name)) || before)());
      members.set(name, lazy(get));
    }
  }
  const isPartial = present(parts.flat()).some((one) => one.is !== 'object' || one.isPartial);
  return [{ is: 'object', members, isPartial }];
}

export const shapeOfTable = memoized((table: Table): Shapes => {
  const members = table.columns.map(
    (column) => [column.property, lazy((): Shapes => [{ is: 'column', column }])] as const,
  );
  return [{ is: 'object', members: new Map(members), table }];
});

/** The JSON Schema, if every part that is required is known. */
export function schemaOf(shapes: Shapes, depth = 0): object | undefined {
  // Text that no type lists may be a secret or an address.
  const values = distinct(
    literalsIn(
      present(shapes).filter((one) => one.is === 'literal' && (one.isListed || typeof one.value !== 'string')),
    ),
  );
  const others = shapes.filter(({ is }) => is !== 'literal').map((one) => schemaOfOne(one, depth + 1));
  const branches = unlike([...(values.length > 0 ? [{ enum: values }] : []), ...others]);
  if (branches.includes(undefined)) return undefined;
  return branches.length > 1 ? { anyOf: branches } : branches[0];
}

/** Each schema once, and that of an empty list or object only if there is no other. */
export function unlike(schemas: readonly (object | undefined)[]): (object | undefined)[] {
  const all = [...groupBy(schemas, (one) => JSON.stringify(one)).values()].map(([first]) => first);
  const full = all.filter((one) => !isEmpty(one));
  return full.length > 0 ? full : all;
}

function schemaOfOne(shape: Shape, depth: number): object | undefined {
  if (shape.is === 'open') return shape.schema;
  if (depth > MOST_DEPTH) return undefined;
  if (shape.is === 'list') {
    const items = schemaOf(shape.inner(), depth);
    return items ? { type: 'array', items } : EMPTY_LIST;
  }
  if (shape.is !== 'object' || shape.isPartial) return undefined;
  const [properties, required]: [[string, object][], string[]] = [[], []];
  for (const [name, get] of shape.members) {
    const schema = schemaOf(get(), depth);
    if (schema) properties.push([name, schema]);
    if (literalsIn(get()).includes(undefined)) continue;
    if (!schema) return undefined;
    required.push(name);
  }
  return properties.length > 0
    ? { type: 'object', properties: Object.fromEntries(properties), required }
    : EMPTY_OBJECT;
}
