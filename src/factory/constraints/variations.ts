// Other versions of a row that a trigger, a policy or an exclusion constraint has refused, for reasons that furrow cannot read.
import { presenceGoal } from '../../inference/checks/repair.js';
import { TRIES_AFTER_PARENTS } from '../../inference/timeline.js';
import { creationColumnOf } from '../../meaning/columns/times.js';
import { meaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import { cell, OMITTED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { isPointedAt, recycledFor } from '../row/foreign-keys.js';
import { choose, ownerOf, redraw } from '../row/revision.js';

/**
 * `full` sets the optional columns. `bare` leaves all that it can to the database. `random` draws anything again.
 * `parentsOf` takes the parents of a row that was accepted.
 */
export type Variation = 'full' | 'bare' | 'random' | { readonly parentsOf: Draft };

/** The columns that may change. A column that other rows point at may not. */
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
    draft.edit.revise().goals.add(column, [presenceGoal(column, isPresent)]);
    if (isSet !== isPresent) draft.edit.forget(column);
  } else if (isKey || isSet === isPresent) return;
  else if (isPresent) draft.edit.forget(column, cell('inferred'));
  else if (column.default) draft.edit.forget(column, cell('default'));
  else if (!column.notNull) choose(draft, column, null);
}

/** A date that is drawn often enough stops following the row's parents. A refusal is seldom about that. */
const wouldPredateParents = (draft: Draft, column: Column): boolean =>
  column === creationColumnOf(draft.table) &&
  draft.table.foreignKeys.length > 0 &&
  draft.attempt(column) + 1 >= TRIES_AFTER_PARENTS;

/** A row takes all of another row's parents or none, since only then do they agree, as on their tenant. */
export function canTakeParentsOf(draft: Draft, other: Draft): boolean {
  const { foreignKeys } = draft.table;
  const isFree = (column: Column): boolean => ownerOf(draft, column) === 'parent' && !draft.cell(column).given;
  return (
    draft.plan === other.plan &&
    foreignKeys.length > 0 &&
    foreignKeys.every(({ columns, target }) => columns.every(isFree) && !recycledFor(draft, target))
  );
}

function takeParentsOf(draft: Draft, other: Draft): void {
  const columns = draft.table.foreignKeys.flatMap((key) => key.columns);
  // Forget all first. Forgetting a key later would also forget the keys that had followed it.
  for (const column of columns) draft.edit.forget(column);
  for (const column of columns) draft.edit.change(column, other.peek(column) ?? OMITTED);
}

export function vary(draft: Draft, variation: Variation): void {
  if (typeof variation === 'object') return takeParentsOf(draft, variation.parentsOf);
  const columns = variableColumns(draft);
  const random = draft.random('variation', ++draft.edit.revise().rounds);
  const [share, churn] = [random.next(), random.pick([0.3, 1])];
  const choices = columns.map(() => ({ isPresent: random.chance(share), isRedrawn: random.chance(churn) }));
  if (variation === 'random') draft.edit.revise().topics++;

  for (const [i, column] of columns.entries()) {
    const isFunction = ownerOf(draft, column) === 'function';
    const { isPresent, isRedrawn } = choices[i]!;
    if (variation === 'random') {
      const isSet = draft.peek(column) !== OMITTED && draft.peek(column) !== null;
      if (isRedrawn && (isFunction || (isSet && !wouldPredateParents(draft, column)))) redraw(draft, column);
      if (!isFunction) setPresence(draft, column, isPresent && !meaningOf(column).marksGone);
    } else if (!isFunction && (variation === 'bare' || !(column.default || meaningOf(column).marksGone))) {
      setPresence(draft, column, variation === 'full');
    }
  }
}
