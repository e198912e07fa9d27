// Changing a cell that a constraint has refused, and everything that was computed from it.
import type { Goal } from '../../inference/checks/evaluation.js';
import { findValue } from '../../inference/checks/search.js';
import { drawingFor } from '../../inference/inference.js';
import type { Column } from '../../schema/model.js';
import { isExisting } from '../define/existing.js';
import { drawFor } from './cell-draw.js';
import { cell } from './cell.js';
import type { Draft } from './draft.js';
import { keyForGiven, keysAround, recycledFor } from './foreign-keys.js';

/** Who decides a cell: a fixed value of the user's, the user's function, furrow, or the choice of a parent. */
export type Owner = 'fixed' | 'function' | 'furrow' | 'parent';

export function ownerOf(draft: Draft, column: Column): Owner {
  const { kind, given, isFromLayerFunction } = draft.cell(column);
  if (draft.isPreset(column) || column.generated || kind === 'hook') return 'fixed';
  if (kind === 'constant') return isFromLayerFunction ? 'function' : 'fixed';
  if (kind !== 'parent') return kind === 'function' ? 'function' : 'furrow';
  const { makesParents, registry } = draft.environment;
  const isMadeByFactory =
    given && !isExisting(given) && makesParents && !recycledFor(draft, keyForGiven(column, given, registry).target);
  return isMadeByFactory ? 'fixed' : 'parent';
}

export function choose(draft: Draft, column: Column, value: unknown): void {
  draft.edit.forget(column, cell('chosen', value));
}

/** A value that meets these goals, if one is found. */
export function valueMeeting(draft: Draft, column: Column, goals: readonly Goal[]): unknown {
  const draw = drawFor(draft, column);
  const round = ++draft.edit.revise().rounds;
  draft.random(column, -round);
  return draft.attempts?.goals.presence(column) === false
    ? null
    : drawingFor(column, draw.random, () => findValue(draw, goals, draft));
}

/** Gives a column of furrow's a value that meets these goals. False if none is found. */
export function meetGoals(draft: Draft, column: Column, goals: readonly Goal[]): boolean {
  const value = valueMeeting(draft, column, goals);
  if (value !== undefined) choose(draft, column, value);
  return value !== undefined;
}

/** The drawn keys that this one had to agree with, as in its tenant. */
export function leadersOf(draft: Draft, column: Column): Column[] {
  if (draft.cell(column).kind !== 'parent') return [];
  const partners = keysAround(draft, column).flatMap(({ columns }) => (columns.includes(column) ? columns : []));
  return [...new Set([...draft.inputsOf(column), ...partners])].filter(
    (input) => input !== column && ownerOf(draft, input) === 'parent',
  );
}

/** Draws the cell again, from its next stream. */
export function redraw(draft: Draft, column: Column): void {
  const { kind } = draft.cell(column);
  draft.edit.revise().count(column);
  // Its tenant may have no other parent to offer.
  for (const leader of draft.attempt(column) > 1 ? leadersOf(draft, column) : []) {
    draft.edit.revise().count(leader);
    draft.edit.forget(leader);
  }
  const goals = draft.attempts?.goals.of(column);
  if (goals && ownerOf(draft, column) === 'furrow' && meetGoals(draft, column, goals)) return;
  // A value that clashed was not null. Keep it that way, and draw only another value.
  if (kind === 'optional' || kind === 'chosen' || kind === 'default') draft.edit.forget(column, cell('inferred'));
  else draft.edit.forget(column);
}

/** The columns, and all that their functions read, however indirectly. */
export function withInputs(draft: Draft, columns: readonly Column[]): Column[] {
  const found = new Set(columns);
  for (const column of found) for (const input of draft.inputsOf(column)) found.add(input);
  return [...found];
}
