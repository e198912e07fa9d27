import type { Row } from '../../schema/model.js';
import type { Recipe } from './recipe.js';

/** A registered symbol, so that a second copy of furrow recognises it. */
export const KNOWN: unique symbol = Symbol.for('furrow.known-row');

/** What `defineRow` was given. */
export interface Known {
  readonly recipe: Recipe;
  readonly key: Row;
  /** Equal for two descriptions of the same row, as when a column function calls `defineRow` each time. */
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
