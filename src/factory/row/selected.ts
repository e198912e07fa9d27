import { fromSqlValue } from '../../inference/checks/column-value.js';
import { compile } from '../../inference/checks/compiler.js';
import { evaluate } from '../../inference/checks/evaluation.js';
import { isSql } from '../../schema/internals.js';
import type { Column, Row } from '../../schema/model.js';
import { OMITTED } from './cell.js';
import { standIn } from './cells.js';
import type { Draft } from './draft.js';

/** What selecting the column would give, for a row that is not stored. A stand-in where only the database could say. */
export function selectedValue(draft: Draft, column: Column): unknown {
  if (column.generated) {
    const [value] = evaluate(compile(draft.table, column.generated), draft);
    return value === null ? null : (fromSqlValue(column, value!) ?? standIn(draft, column, draft.seq));
  }
  const value = draft.settle(column);
  return value === OMITTED ? null : isSql(value) ? standIn(draft, column, draft.seq) : value;
}

export const selectedRow = (draft: Draft): Row =>
  Object.fromEntries(draft.table.columns.map((column) => [column.property, selectedValue(draft, column)]));
