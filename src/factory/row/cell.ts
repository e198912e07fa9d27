import { type Existing, isExisting } from '../define/existing.js';
import { type Recipe, recipeOf } from '../define/recipe.js';

/** What the user puts on a foreign key to say where its parent comes from: a factory, or `existing()`. */
export type GivenParent = Recipe | Existing;

/** Where one column of a row gets its value. */
export interface Cell {
  /**
   * - `default`: from the database. `inferred`: furrow picks a value. `optional`: it does in most rows.
   * - `parent`: a foreign key, which takes its value from `given`, or as the call's policy says.
   * - `constant`, `function` and `hook`: the user's. `chosen`: furrow's, for this row, to meet a constraint.
   */
  readonly kind: 'default' | 'inferred' | 'optional' | 'parent' | 'constant' | 'function' | 'hook' | 'chosen';
  readonly value: unknown;
  readonly given: GivenParent | undefined;
  /** What applies if a function returns `undefined`. */
  readonly below: Cell | undefined;
  /** Whether a layer function gave it, so that running that again may give another. */
  readonly isFromLayerFunction: boolean;
}

export function cell(kind: Cell['kind'], value?: unknown, below?: Cell, isFromLayerFunction = false): Cell {
  return { kind, value, given: undefined, below, isFromLayerFunction };
}

export function parentCell(given: GivenParent): Cell {
  return { ...cell('parent'), given };
}

/** What a column function has handed its cell over to: a parent, or the layer below. */
export class Redirect {
  constructor(readonly cell: Cell) {}
}

export function givenParentIn(value: unknown): GivenParent | undefined {
  return isExisting(value) ? value : recipeOf(value);
}

// What a cell holds while it has no value. `undefined` means that it has not been asked for.

/** The insert leaves it out. */
export const OMITTED = Symbol('omitted');
/** A foreign key that has no parent yet. */
export const UNLINKED = Symbol('unlinked');
/** Asking for it now is a loop. */
export const COMPUTING = Symbol('computing');

export const optionsOf = (given: GivenParent | undefined): Existing['options'] =>
  isExisting(given) ? given.options : {};
