// Changing a cell that a constraint has refused, and everything that was computed from it.
import type { Goal } from '../inference/checks/evaluation.js';
import { presenceIn } from '../inference/checks/repair.js';
import { findValue } from '../inference/checks/search.js';
import type { Column } from '../schema/model.js';
import { drawFor } from './cells.js';
import type { Draft } from './draft.js';
import { isExisting } from './existing.js';
import { keysAround } from './parents.js';
import { type Cell, cell } from './plan.js';

/** Who decides a cell: the user for good, the user's function, furrow, or the choice of a parent. */
export type Owner = 'fixed' | 'function' | 'furrow' | 'parent';

export function ownerOf(draft: Draft, column: Column): Owner {
  if (draft.isPreset(column) || column.generated) return 'fixed';
  const { kind, source, isDrawn } = draft.cells[column.index]!;
  if (kind === 'constant') return isDrawn ? 'function' : 'fixed';
  if (kind === 'parent')
    return source &&
      !isExisting(source) &&
      !draft.call.isBuild &&
      !draft.recycled(draft.call.keyFor(column, source).target)
      ? 'fixed'
      : 'parent';
  return kind === 'function' ? 'function' : 'furrow';
}

function forget(draft: Draft, column: Column): void {
  if (draft.values[column.index] === undefined || draft.isPreset(column)) return;
  draft.values[column.index] = undefined;
  if (draft.cells[column.index]!.kind === 'parent') {
    for (const key of keysAround(draft, column)) {
      if (key.columns.some((member) => ownerOf(draft, member) === 'fixed' && draft.cells[member.index]!.source))
        continue;
      draft.parents?.delete(key);
      for (const member of key.columns) if (ownerOf(draft, member) === 'parent') forget(draft, member);
    }
  }
  for (const [reader, read] of draft.reads ?? []) {
    if (read !== column || draft.cells[reader.index]!.kind === 'pinned') continue;
    forget(draft, reader);
    // Its function may now choose another way.
    if (draft.cells !== draft.plan.cells) draft.setCell(reader, draft.plan.cells[reader.index]!);
  }
}

function replaceCell(draft: Draft, column: Column, replacement: Cell): void {
  forget(draft, column);
  draft.setCell(column, replacement);
}

export function pin(draft: Draft, column: Column, value: unknown): void {
  replaceCell(draft, column, cell('pinned', value));
}

/** A goal replaces one that asked the opposite of the same thing. */
export function addGoals(draft: Draft, column: Column, goals: readonly Goal[]): Goal[] {
  const isReplaced = (old: Goal): boolean =>
    goals.some(
      (goal) =>
        goal.condition === old.condition ||
        (presenceIn(old) !== undefined && (presenceIn(goal) !== undefined || !presenceIn(old))),
    );
  const all = [...(draft.effort.goals.get(column) ?? []).filter((old) => !isReplaced(old)), ...goals];
  draft.effort.goals.set(column, all);
  return all;
}

/** Gives a column of furrow's a value that meets these goals. False if none is found. */
export function meetGoals(draft: Draft, column: Column, goals: readonly Goal[]): boolean {
  const { effort } = draft;
  const draw = drawFor(draft, column);
  draw.random.seek(draft.state!.streams[column.index]!, draft.seq, -++effort.rounds);
  const mustBeNull = effort.presence(column) === false;
  const value = mustBeNull ? null : findValue(draw, goals, draft);
  if (value !== undefined) pin(draft, column, value);
  return value !== undefined;
}

/** Draws the cell again, from its next stream. */
export function redraw(draft: Draft, column: Column): void {
  const { effort } = draft;
  const { kind } = draft.cells[column.index]!;
  effort.attempts[column.index] = draft.attempt(column) + 1;
  const goals = effort.goals.get(column);
  if (goals && ownerOf(draft, column) === 'furrow' && meetGoals(draft, column, goals)) return;
  if (kind === 'parent') for (const key of keysAround(draft, column)) effort.offered.delete(key);
  // A value that clashed was set, and stays so: only its content is in question.
  if (kind === 'sometimes' || kind === 'pinned' || kind === 'left') replaceCell(draft, column, cell('inferred'));
  else forget(draft, column);
}

/** The columns, and all that their functions read, however indirectly. */
export function withInputs(draft: Draft, columns: readonly Column[]): Column[] {
  const found = new Set(columns);
  for (const column of found) for (const [reader, read] of draft.reads ?? []) if (reader === column) found.add(read);
  return [...found];
}

export function forgetParents(draft: Draft, columns: readonly Column[]): void {
  for (const column of columns) forget(draft, column);
}
