// A JSON Schema once it has been read: its keywords checked, its drafts' spellings made one, its references followed.
import { matches } from './limits.js';

export const JSON_TYPES = ['object', 'array', 'string', 'integer', 'number', 'boolean', 'null'] as const;
export type JsonType = (typeof JSON_TYPES)[number];

/** A JSON Schema as it is written. */
export type JsonSchema = boolean | { readonly [keyword: string]: unknown };

/** furrow's own keyword, for a TypeScript `Date`. It goes with `type: 'string'`. */
export const DATE_KEYWORD = 'x-furrow-date';

export const BOUNDS = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minProperties',
  'maxProperties',
] as const;
export type Bound = (typeof BOUNDS)[number];

export interface Union {
  readonly branches: readonly Node[];
  readonly isExclusive: boolean;
}

export interface Node extends Partial<Record<Bound, number>> {
  readonly id: number;
  /** Where it is in its document, as a JSON pointer. */
  readonly path: string;
  types?: readonly JsonType[];
  /** From `enum` and `const`. */
  values?: readonly unknown[];
  pattern?: RegExp;
  format?: string;
  isDate?: boolean;
  prefixItems?: readonly Node[];
  items?: Node;
  uniqueItems?: boolean;
  properties?: ReadonlyMap<string, Node>;
  patternProperties?: readonly (readonly [RegExp, Node])[];
  additionalProperties?: Node;
  propertyNames?: Node;
  required?: readonly string[];
  /** From `allOf` and `$ref`. */
  all: Node[];
  /** From `anyOf`, `oneOf` and `if`. */
  unions: Union[];
  not?: Node;
  /** The least nesting that a value of it has, by which a recursive schema is brought to an end. */
  height: number;
}

/** What one node asks of the property with this name. */
export function nodesForProperty(node: Node, name: string): Node[] {
  const matched = (node.patternProperties ?? [])
    .filter(([pattern]) => matches(pattern, name, node.path))
    .map(([, one]) => one);
  const declared = node.properties?.get(name);
  if (declared) return [declared, ...matched];
  return matched.length > 0 || !node.additionalProperties ? matched : [node.additionalProperties];
}

export function nodeForItem(node: Node, index: number): Node | undefined {
  return node.prefixItems?.[index] ?? node.items;
}
