// Other versions of a row that a trigger, a policy or an exclusion constraint has refused, for reasons that furrow cannot read.
import { presenceGoal } from '../../inference/checks/repair.js';
import type { Column } from '../../schema/model.js';
import { cell, OMITTED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { isPointedAt } from '../row/foreign-keys.js';
import { choose, forget, ownerOf, redraw, replaceCell } from '../row/revision.js';
import { isSoftDeletion } from './clashes.js';

/** `full` sets the optional columns. `bare` leaves all that it can to the database. `random` draws anything again. */
export type Variation = 'full' | 'bare' | 'random';

/** The columns that may change. What other rows point at may not. */
export function variableColumns(draft: Draft): Column[] {
  return draft.table.columns.filter((column) => {
    const owner = ownerOf(draft, column);
    const isIdentity =
      owner !== 'parent' && draft.table.primaryKey.includes(column) && draft.table.primaryKey.length === 1;
    const decidesItself =
      draft.cell(column).kind === 'default' && ['sequence', 'function'].includes(column.default?.kind ?? '');
    return owner !== 'fixed' && !isIdentity && !decidesItself && !isPointedAt(draft, column);
  });
}

function setPresence(draft: Draft, column: Column, isPresent: boolean): void {
  const isKey = ownerOf(draft, column) === 'parent';
  const isSet = draft.peek(column) !== OMITTED && draft.peek(column) !== null;
  if (isKey && !column.notNull && !draft.cell(column).given) {
    draft.goals.add(column, [presenceGoal(column, isPresent)]);
    if (isSet !== isPresent) forget(draft, column);
  } else if (isKey || isSet === isPresent) return;
  else if (isPresent) replaceCell(draft, column, cell('inferred'));
  else if (column.default) replaceCell(draft, column, cell('default'));
  else if (!column.notNull) choose(draft, column, null);
}

export function vary(draft: Draft, variation: Variation): void {
  const { random } = draft.environment.scope;
  const columns = variableColumns(draft);
  random.seek(draft.stream('variation'), draft.seq, ++draft.revise().rounds);
  const [share, churn] = [random.next(), random.pick([0.3, 1])];
  const choices = columns.map(() => ({ isPresent: random.chance(share), isRedrawn: random.chance(churn) }));
  if (variation === 'random') draft.revise().stories++;

  for (const [i, column] of columns.entries()) {
    const isFunction = ownerOf(draft, column) === 'function';
    const { isPresent, isRedrawn } = choices[i]!;
    if (variation === 'random') {
      const isSet = draft.peek(column) !== OMITTED && draft.peek(column) !== null;
      if (isRedrawn && (isSet || isFunction)) redraw(draft, column);
      if (!isFunction) setPresence(draft, column, isPresent && !isSoftDeletion(column));
    } else if (!isFunction && (variation === 'bare' || !(column.default || isSoftDeletion(column)))) {
      setPresence(draft, column, variation === 'full');
    }
  }
}
