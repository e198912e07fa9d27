import type { Row } from '../../schema/model.js';
import type { Recipe } from './recipe.js';

/** Registered, as a factory's is. */
export const KNOWN: unique symbol = Symbol.for('furrow.known-row');

/** What `defineRow` was given. */
export interface Known {
  readonly recipe: Recipe;
  readonly key: Row;
  /** The same for two that describe one row, as those that a column function makes anew each time. */
  readonly text: string;
}

export function knownOf(value: unknown): Known | undefined {
  return typeof value === 'object' && value !== null ? (value as { [KNOWN]?: Known })[KNOWN] : undefined;
}

/** The rows, and the known rows in their keys, however far. */
export function withKnownParents(rows: readonly Known[]): Known[] {
  const found = new Set(rows);
  for (const { key } of found) for (const value of Object.values(key)) if (knownOf(value)) found.add(knownOf(value)!);
  return [...found];
}
