export interface TypeName {
  /** In lower case and without its sizes, as in `character varying`. A schema other than the built-in one stays in front. */
  readonly name: string;
  /** As in `numeric(5, 2)`. */
  readonly sizes: readonly number[];
  /** The last field of an `interval day to second`. */
  readonly field?: string;
  readonly isArray: boolean;
}

/**
 * An expression as it is written. Where SQL has two spellings, the tree has one: `a NOT LIKE b` is `not` around `~~`,
 * and `TRIM(LEADING 'x' FROM a)` is the function `ltrim`.
 */
export type Node =
  | { readonly is: 'literal'; readonly kind: LiteralKind; readonly value: string }
  | { readonly is: 'name'; readonly name: string; readonly inDoubleQuotes: boolean }
  | { readonly is: 'operator' | 'function'; readonly name: string; readonly args: readonly Node[] }
  | { readonly is: 'row' | 'array'; readonly items: readonly Node[] }
  | { readonly is: 'any' | 'all'; readonly operator: string; readonly subject: Node; readonly list: Node }
  | { readonly is: 'cast'; readonly operand: Node; readonly type: TypeName }
  | { readonly is: 'collate'; readonly operand: Node; readonly collation: string }
  | { readonly is: 'case'; readonly subject?: Node; readonly branches: readonly Branch[]; readonly otherwise: Node }
  /** What the parser cannot read, with every name in it. */
  | { readonly is: 'unparsed'; readonly names: readonly string[] };

export type LiteralKind = 'text' | 'number' | 'hex' | 'bits' | 'boolean' | 'null';

export interface Branch {
  readonly when: Node;
  readonly result: Node;
}

export const literal = (kind: LiteralKind, value = ''): Node => ({ is: 'literal', kind, value });
export const operator = (name: string, ...args: Node[]): Node => ({ is: 'operator', name, args });
export const invocation = (name: string, args: readonly Node[]): Node => ({ is: 'function', name, args });
export const negatedIf = (isNegated: boolean, node: Node): Node => (isNegated ? operator('not', node) : node);
