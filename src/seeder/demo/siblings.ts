// The rows of a table that are under one parent, and each one's place among them.
import { textOfRow } from '../../inference/sql-value.js';
import type { Column, ForeignKey, Row } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { ColumnContext } from '../../values/core/context.js';

/** What a demo sets a column to: a value, or a column function. */
export type Setting = readonly [Column, unknown];

/** Counts from 0 under each parent. A row that is drawn again keeps its place. */
export function placesUnder(key: ForeignKey | undefined): (context: ColumnContext) => number {
  const places = new Map<string, Map<number, number>>();
  return ({ row, seq }) => {
    const taken = entry(places, textOfRow(row, key?.columns ?? []), () => new Map());
    return entry(taken, seq, () => taken.size);
  };
}

/** A column of the row's parent. */
export const parentValue = ({ parent }: ColumnContext, key: ForeignKey, { property }: Column): unknown =>
  (parent(key.target.drizzle, { via: key.columns.at(-1)!.property }) as Row)[property];
