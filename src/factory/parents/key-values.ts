// Reading and setting the columns of one foreign key of a row.
import { isSql } from '../../schema/internals.js';
import { isSelfReference, sameColumnIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { UNLINKED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';

const NONE: readonly Column[] = [];

const unlinkedAmong = (draft: Draft, columns: readonly Column[]): Column[] =>
  columns.filter((column) => draft.peek(column) === UNLINKED);

const partsOf = (draft: Draft, { columns }: ForeignKey): unknown[] =>
  columns.map((column) => (draft.peek(column) === UNLINKED ? undefined : draft.peek(column)));

export function unlinkedColumns(draft: Draft, { columns }: ForeignKey): readonly Column[] {
  if (columns.length > 1) return unlinkedAmong(draft, columns);
  return draft.peek(columns[0]!) === UNLINKED ? columns : NONE;
}

/** Whether one of the key's cells holds this. */
export function holdsAny(draft: Draft, { columns }: ForeignKey, state: unknown): boolean {
  for (const column of columns) if (draft.peek(column) === state) return true;
  return false;
}

/** The parts of the key that the row already has, or nothing if it has none. */
export function knownParts(draft: Draft, key: ForeignKey): unknown[] | undefined {
  return unlinkedColumns(draft, key).length === key.columns.length ? undefined : partsOf(draft, key);
}

/** Those parts as a new parent's `preset`. `table` is its model. */
export function presetFor(draft: Draft, key: ForeignKey, table: Table): unknown[] {
  const preset: unknown[] = [];
  knownParts(draft, key)?.forEach((value, i) => {
    if (value !== undefined) preset[sameColumnIn(table, key.targetColumns[i]!).index] = value;
  });
  return preset;
}

export function takeValues(draft: Draft, key: ForeignKey, parentValues: readonly unknown[]): true {
  key.columns.forEach((column, position) => draft.edit.link(column, parentValues[position]));
  return true;
}

export function linkTo(draft: Draft, key: ForeignKey, parent: Draft): true {
  takeValues(draft, key, parent.valuesOf(key.targetColumns));
  draft.edit.setParent(key, parent);
  return true;
}

/** A required key to its own table can only start with a row that points at itself. */
export function pointAtItself(draft: Draft, key: ForeignKey): true {
  key.columns.forEach((column, i) => draft.noteRead(column, key.targetColumns[i]!));
  return takeValues(draft, key, draft.valuesOf(key.targetColumns));
}

/** The table's other keys to the same columns of the same table. */
export const siblingsOf = memoized((key: ForeignKey): readonly ForeignKey[] => {
  const isSibling = (other: ForeignKey): boolean =>
    other.targetColumns.length === key.targetColumns.length &&
    other.targetColumns.every((column, i) => column === key.targetColumns[i]) &&
    other.columns.some((column) => !key.columns.includes(column));
  return key.table.foreignKeys.filter(isSibling);
});

/** Whether another key of the row already points at this parent. */
export function isUsedBySibling(
  draft: Draft,
  key: ForeignKey,
  matches: (value: unknown, position: number) => boolean,
): boolean {
  return siblingsOf(key).some((sibling) =>
    sibling.columns.every((column, position) => {
      const value = draft.cell(column).kind === 'constant' ? draft.own(column) : draft.peek(column);
      return value !== undefined && value !== null && typeof value !== 'symbol' && matches(value, position);
    }),
  );
}

const isUnset = (value: unknown): boolean =>
  value === undefined || value === null || typeof value === 'symbol' || isSql(value);

/** The key's values, if it has them all. */
export function keyOf(draft: Draft, { columns }: ForeignKey): unknown[] | undefined {
  const values = columns.map((column) => draft.stored?.[column.property] ?? draft.peek(column));
  return values.some(isUnset) ? undefined : values;
}

/** The row of this call that the key points at, if it is one. */
export function madeParentOf(draft: Draft, key: ForeignKey, values: readonly unknown[]): Draft | undefined {
  const { origin } = draft;
  if (origin?.as === 'child' && origin.key === key) return origin.row;
  const known = draft.parents.get(key) ?? draft.entryOf(key)?.row;
  if (known || !isSelfReference(key)) return known;
  return key.targetColumns.every((column, i) => draft.peek(column) === values[i]) ? draft : undefined;
}

/** Whether the user has said nothing about the key, and it has no parent yet. */
export const isOpen = (draft: Draft, key: ForeignKey): boolean =>
  key.columns.every((column) => {
    const { kind, given } = draft.cell(column);
    return kind === 'parent' && !given && (draft.peek(column) ?? UNLINKED) === UNLINKED;
  });

/** The columns of the key's parent for which these parts have a value. */
export const knownValues = ({ targetColumns }: ForeignKey, parts: readonly unknown[]): Map<Column, unknown> =>
  new Map(targetColumns.flatMap((column, i) => (parts[i] === undefined ? [] : [[column, parts[i]] as const])));
