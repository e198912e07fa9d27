import { sameColumnIn } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import type { Known } from '../define/known-row.js';
import { keyForGiven } from './foreign-keys.js';

/** What a foreign key's column holds to point at a known row. */
export function valueOfKnown(registry: TableRegistry, column: Column, { recipe }: Known, row: Row): unknown {
  const { columns, targetColumns } = keyForGiven(column, recipe, registry);
  return row[sameColumnIn(registry.table(recipe.table), targetColumns[columns.indexOf(column)]!).property];
}
