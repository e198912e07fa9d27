import { isDeepStrictEqual } from 'node:util';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { label } from '../../schema/keys.js';
import type { Column, ForeignKey, Row } from '../../schema/model.js';
import { invalid, isPlainObject } from '../../support/arguments.js';
import { type Context, createContext } from '../../values/core/context.js';
import { knownOf } from '../define/known-row.js';
import { writableColumn } from '../define/layers.js';
import type { HookName } from '../define/recipe.js';
import { createdIn } from '../define/related.js';
import { OMITTED } from './cell.js';
import { type Draft, rowOfDraft } from './draft.js';
import { keyGroup } from './foreign-keys.js';
import { withInputs } from './revision.js';
import { assertNotAsync, callUser, userError } from './user-code.js';
import { assertNoWholeRow } from './whole-rows.js';

/** A hook changes its row in place, or returns a copy with changes. Whatever else it returns is not a row. */
function rowAfter(row: Row, result: unknown, { table }: Draft): Row {
  const isCopy =
    isPlainObject(result) &&
    !createdIn(result) &&
    Object.keys(row).every((name) => name in result) &&
    Object.keys(result).some((name) => table.columnsByProperty.has(name));
  return isCopy ? result : row;
}

const peekKey = (draft: Draft, { columns }: ForeignKey): unknown[] => columns.map((column) => draft.peek(column));

/** For a hook that has moved a made parent from one key to another. That parent must still be written first. */
function keepMovedParents(draft: Draft, before: readonly (readonly [ForeignKey, Draft, unknown[]])[]): void {
  for (const key of draft.table.foreignKeys.filter((one) => !draft.parents.has(one))) {
    const isNowHere = ([old, , values]: (typeof before)[number]): boolean =>
      old.targetColumns.length === key.targetColumns.length &&
      old.targetColumns.every((column, i) => column === key.targetColumns[i]) &&
      isDeepStrictEqual(values, peekKey(draft, key));
    const [, parent] = before.find(isNowHere) ?? [];
    if (parent && key.columns.some((column) => draft.cell(column).kind === 'hook')) draft.edit.setParent(key, parent);
  }
}

/** What a hook set wins: it is never drawn again, and a parent that it replaced is no longer the row's. */
function takeChanges(draft: Draft, row: Row): void {
  const { table } = draft;
  for (const name of Object.keys(row)) if (row[name] !== undefined) writableColumn(table, name);
  const before = [...draft.parents].map(([key, parent]) => [key, parent, peekKey(draft, key)] as const);
  for (const column of table.columns) {
    const value = row[column.property] === undefined ? OMITTED : row[column.property];
    if (isDeepStrictEqual(value, draft.peek(column))) continue;
    if (knownOf(value))
      throw invalid(`A hook set ${label(column)} to a known row. Set it to a value of what its get(db) gives.`);
    assertNoWholeRow(column, value);
    draft.edit.fix(column, value);
    for (const key of [...draft.parents.keys(), ...keyGroup(column)])
      if (key.columns.includes(column)) draft.edit.setParent(key, undefined);
  }
  if (draft.parents.size < before.length) keepMovedParents(draft, before);
}

/** The row, which adds to `read` each column that is read from it. */
function watched({ table }: Draft, row: Row, read: Set<Column>): Row {
  const watcher: Row = {};
  for (const property of Object.keys(row)) {
    const get = (): unknown => (read.add(table.columnsByProperty.get(property)!), row[property]);
    const set = (value: unknown): void => void (row[property] = value);
    Object.defineProperty(watcher, property, { enumerable: true, configurable: true, get, set });
  }
  return watcher;
}

/**
 * Fixes the columns that a hook read. The hook may have acted on them and runs only once, so they are not drawn again.
 */
function keepAsRead(draft: Draft, read: readonly Column[]): void {
  for (const column of withInputs(draft, read)) {
    const isOwn = draft.cell(column).kind !== 'parent' && !draft.isPreset(column) && draft.peek(column) !== undefined;
    if (isOwn && draft.cell(column).kind !== 'constant') draft.edit.fix(column, draft.peek(column));
  }
}

function hookContext(draft: Draft, name: HookName, position: number): Context {
  const { scope } = draft.environment;
  draft.random(`${name} ${position}`);
  return createContext(scope, draft.seq, draft.index, undefined);
}

export function runAfterBuild(draft: Draft): void {
  const place = `afterBuild of "${draft.table.id}"`;
  let row = rowOfDraft(draft);
  for (const [position, hook] of draft.plan.recipe.afterBuild.entries()) {
    const result = callUser(
      (context) => hook(row, context),
      hookContext(draft, 'afterBuild', position),
      () => place,
    );
    assertNotAsync(result, place);
    row = rowAfter(row, result, draft);
  }
  takeChanges(draft, row);
}

export async function runDatabaseHooks(
  draft: Draft,
  name: 'beforeCreate' | 'afterCreate',
  db: DrizzleDatabase,
): Promise<void> {
  const read = new Set<Column>();
  let row = name === 'afterCreate' ? draft.stored! : watched(draft, rowOfDraft(draft), read);
  for (const [position, hook] of draft.plan.recipe[name].entries()) {
    try {
      const result = await hook(row, Object.assign(hookContext(draft, name, position), { db }));
      if (name === 'beforeCreate') row = rowAfter(row, result, draft);
    } catch (error) {
      throw userError(`${name} of "${draft.table.id}"`, error);
    }
  }
  if (name === 'afterCreate') return;
  keepAsRead(draft, [...read]);
  takeChanges(draft, row);
}
