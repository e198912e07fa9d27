import { isDeepStrictEqual } from 'node:util';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { label } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { invalid, isPlainObject } from '../../support/arguments.js';
import { type Context, createContext } from '../../values/core/context.js';
import { knownOf } from '../define/known-row.js';
import { writableColumn } from '../define/layers.js';
import type { HookName } from '../define/recipe.js';
import { createdIn } from '../define/related.js';
import { cell, OMITTED } from './cell.js';
import type { Draft } from './draft.js';
import { keyGroup } from './foreign-keys.js';
import { forgetFollowers, withInputs } from './revision.js';
import { assertNotAsync, callUser, userError } from './user-code.js';

/** A hook changes its row in place, or returns a copy with changes. Whatever else it returns is not a row. */
function rowAfter(row: Row, result: unknown, { table }: Draft): Row {
  const isCopy =
    isPlainObject(result) &&
    !createdIn(result) &&
    Object.keys(row).every((name) => name in result) &&
    Object.keys(result).some((name) => table.columnsByProperty.has(name));
  return isCopy ? result : row;
}

const isInForeignKey = (column: Column): boolean => keyGroup(column).length > 0;

/** Whether a hook has given the row another parent. */
export const hasHookedKey = (draft: Draft): boolean =>
  draft.table.foreignKeys.some(({ columns }) => columns.some((column) => draft.cell(column).kind === 'hook'));

/**
 * What a hook set wins: it is never drawn again, and a parent that it replaced is no longer the row's. The row then has
 * to be completed again, and `reopen` is called before anything changes.
 */
function takeChanges(draft: Draft, row: Row, reopen: () => void): void {
  const { table } = draft;
  for (const name of Object.keys(row)) if (row[name] !== undefined) writableColumn(table, name);
  const valueOf = ({ property }: Column): unknown => (row[property] === undefined ? OMITTED : row[property]);
  const changed = table.columns.filter((column) => !isDeepStrictEqual(valueOf(column), draft.peek(column)));
  const keys = changed.filter(isInForeignKey);
  if (keys.length > 0) reopen();
  for (const column of changed) {
    const value = valueOf(column);
    if (knownOf(value))
      throw invalid(`A hook set ${label(column)} to a known row. Set it to a value of what its get(db) gives.`);
    draft.setCell(column, cell('hook', value));
    draft.put(column, value);
    for (const key of [...draft.parents.keys(), ...keyGroup(column)])
      if (key.columns.includes(column)) draft.setParent(key, undefined);
  }
  for (const column of keys)
    if (valueOf(column) !== null && valueOf(column) !== OMITTED) forgetFollowers(draft, column);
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

/** A hook may have acted on what it read, and it runs only once, so that is not drawn again either. */
function keepAsRead(draft: Draft, read: readonly Column[]): void {
  for (const column of withInputs(draft, read)) {
    const isOwn = draft.cell(column).kind !== 'parent' && !draft.isPreset(column) && draft.peek(column) !== undefined;
    if (isOwn && draft.cell(column).kind !== 'constant') draft.setCell(column, cell('hook', draft.peek(column)));
  }
}

function hookContext(draft: Draft, name: HookName, position: number): Context {
  const { scope } = draft.environment;
  scope.random.seek(draft.stream(`${name} ${position}`), draft.seq);
  return createContext(scope, draft.seq, draft.index, undefined);
}

export function runAfterBuild(draft: Draft, reopen: () => void): void {
  const place = `afterBuild of "${draft.table.id}"`;
  let row = draft.toRow();
  for (const [position, hook] of draft.plan.recipe.afterBuild.entries()) {
    const result = callUser(
      (context) => hook(row, context),
      hookContext(draft, 'afterBuild', position),
      () => place,
    );
    assertNotAsync(result, place);
    row = rowAfter(row, result, draft);
  }
  takeChanges(draft, row, reopen);
}

export async function runDatabaseHooks(
  draft: Draft,
  name: 'beforeCreate' | 'afterCreate',
  db: DrizzleDatabase,
  reopen: () => void,
): Promise<void> {
  const read = new Set<Column>();
  let row = name === 'afterCreate' ? draft.stored! : watched(draft, draft.toRow(), read);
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
  takeChanges(draft, row, reopen);
}
