// Decides, for each foreign key of a row, whether it gets a parent and where that comes from.
import { isRequired, isSelfReference, isUniqueOver, keysOf } from '../schema/keys.js';
import type { Column, ForeignKey } from '../schema/model.js';
import { FurrowError } from '../support/errors.js';
import { BUSY, inferValue, isPresent, LEFT, OPEN, settleDefault, standIn } from './cells.js';
import type { Draft } from './draft.js';
import { type Existing, isExisting } from './existing.js';
import { implies, keyGroup } from './links.js';
import { closeCycle, findAncestor, linkTo, makeParent } from './lineage.js';
import { followRoutine, knownKey, noteRoutine, pickParent, takeKey } from './parent-draw.js';
import type { Source } from './plan.js';
import type { Pool } from './pool.js';

/** How often keys that share a column are drawn again, before a parent is made to fit. */
const MOST_DEAD_ENDS = 40;
const SHARE_WITH_OWN_PARENT = 0.6;

export function sourceOf(draft: Draft, key: ForeignKey): Source | undefined {
  for (const column of key.columns) {
    const { source } = draft.cells[column.index]!;
    if (source && !draft.isPreset(column) && draft.call.keyFor(column, source) === key) return source;
  }
  return undefined;
}

/** The column's keys in the order they are resolved, with the one that only its factory or `existing()` names. */
export function keysAround(draft: Draft, column: Column): readonly ForeignKey[] {
  const group = keyGroup(column);
  const { source } = draft.cells[column.index]!;
  const named = source && draft.call.keyFor(column, source);
  return named && !group.includes(named) ? [named] : group;
}

function isNeeded(column: Column): boolean {
  // A random default on a key that is also the primary key would point at nothing.
  return (
    column.notNull &&
    (!column.default || (column.default.kind !== 'constant' && column.table.primaryKey.includes(column)))
  );
}

/** For a key without a source: must it have a parent, may it have one if there is any, or does it stay unset? */
function needOf(draft: Draft, key: ForeignKey): 'must' | 'may' | 'no' {
  const open = key.columns.filter((column) => draft.values[column.index] === OPEN);
  if (draft.call.options.fill?.postponed.has(key)) return 'no';
  const demands = open.map((column) => draft.struggle?.presence(column));
  if (demands.includes(false)) return 'no';
  const { origin } = draft;
  const isPointedAt = (column: Column): boolean => origin?.as === 'parent' && origin.key.targetColumns.includes(column);
  if (open.some((column, i) => !column.notNull && (demands[i] || isPointedAt(column)))) return 'must';

  const optional = open.find((column) => !column.notNull && !column.default);
  if (!optional && open.some(isNeeded)) return 'must';
  if (!draft.plan.recipe.rich) return 'no';
  if (!optional) return 'may';
  return isPresent(draft, optional, isSelfReference(key) ? SHARE_WITH_OWN_PARENT : 1) ? 'may' : 'no';
}

function noParent(key: ForeignKey, why: string): FurrowError {
  return new FurrowError(
    'NO_PARENT',
    `${key.table.id}.${keysOf(key.columns)} needs a row of "${key.target.id}", but ${why}. Create or seed one first, or give the key a factory.`,
  );
}

/** A made parent is written before the batch, so it cannot point at a row of it. */
const isInBatch = (draft: Draft): boolean => draft.origin?.as !== 'parent';

/** The pool that `existing()` or `recycle` confines the key to, if one does. */
function confinedPool(draft: Draft, key: ForeignKey, source: Source | undefined): Pool | undefined {
  const { pools, isBuild } = draft.call;
  const where = isExisting(source) ? source.options.where : undefined;
  const recycled = where ? undefined : draft.recycled(key.target);
  const rows = recycled?.get(key.target.source);
  if (rows) return pools.from(key, rows);
  if (isBuild || (!recycled && !isExisting(source))) return undefined;
  return where
    ? pools.where(key, where)
    : pools.of(key, isSelfReference(key) && isInBatch(draft) ? 'earlier and stored' : 'stored');
}

/** The pool of a key that nothing confines. */
export function openPool(draft: Draft, key: ForeignKey): Pool {
  const { pools, options } = draft.call;
  if (isSelfReference(key) && isInBatch(draft))
    return pools.of(key, options.drawsStored ? 'earlier and stored' : 'earlier');
  return pools.of(key, options.drawsStored ? 'stored' : 'made');
}

function giveStandIns(draft: Draft, key: ForeignKey): void {
  const position = key.table.foreignKeys.filter((other) => other.target === key.target).indexOf(key);
  for (const column of key.columns) {
    if (draft.values[column.index] !== OPEN) continue;
    const { random } = draft.call.scope;
    draft.seek(column);
    const attempt = draft.attempt(column);
    draft.values[column.index] = standIn(
      draft,
      column,
      attempt > 0 ? random.int(1, draft.seq + 10 * attempt) : draft.seq + Math.max(0, position),
    );
  }
}

/** Whether the user named the parent by part of its key, which leaves the rest to be looked up. */
function isNamedInPart(draft: Draft, key: ForeignKey): boolean {
  return key.columns.some((column, i) => {
    const isGiven =
      ['constant', 'function'].includes(draft.cells[column.index]!.kind) && draft.values[column.index] !== OPEN;
    return isGiven && (i === key.columns.length - 1 || isUniqueOver(key.target, [key.targetColumns[i]!]));
  });
}

/** Returns false at a dead end: no parent agrees with what another key has drawn. */
function linkUnset(draft: Draft, key: ForeignKey, need: 'must' | 'may', mayRetry: boolean): boolean {
  const { call } = draft;
  const { drawsStored, fill } = call.options;
  const growth = draft.struggle?.growing.get(key);
  if (!growth) {
    const ancestor = drawsStored ? undefined : findAncestor(draft, key);
    if (ancestor) return linkTo(draft, key, ancestor);
    if (closeCycle(draft, key, need === 'must', () => drawsStored === true && openPool(draft, key).size > 0))
      return true;
    if (!drawsStored && isNamedInPart(draft, key) && pickParent(draft, key, call.pools.of(key, 'stored'))) return true;

    const pool = openPool(draft, key);
    const attempt = Math.max(...key.columns.map((column) => draft.attempt(column)));
    // A CHECK that keeps refusing the few parents there are needs another.
    const needsAnother = pool.size < 3 && (draft.struggle?.repairs ?? 0) > 12 && attempt > 6 && !isSelfReference(key);
    if (!needsAnother && pickParent(draft, key, pool, { mayRepeat: fill !== undefined }))
      return noteRoutine(draft, key, pool);
    if (need === 'may' && (drawsStored || isSelfReference(key))) return true;
    if (isSelfReference(key) && isRequired(key)) return pointAtItself(draft, key);
    if (mayRetry && !pool.beganEmpty) return false;
  }
  makeParent(draft, key, call.defaultPlan(key.target), growth === 'own' ? 'own' : 'shared');
  return true;
}

/** A required key to its own table can only start with a row that points at itself. */
function pointAtItself(draft: Draft, key: ForeignKey): true {
  key.columns.forEach((column, i) => (draft.reads ??= []).push([column, key.targetColumns[i]!]));
  return takeKey(draft, key, draft.keyFor(key.targetColumns));
}

/** Whether the column is an optional key to its own table, and the row the first, which should be a root. */
export function wouldBeRoot(draft: Draft, column: Column): boolean {
  const key = keyGroup(column).find((one) => isSelfReference(one) && one.columns.includes(column));
  return key !== undefined && !column.notNull && !draft.call.isBuild && openPool(draft, key).size === 0;
}

/** The default names a parent. It is kept, and that parent is made if it is not there. */
function followDefault(draft: Draft, key: ForeignKey): true {
  const { call, values } = draft;
  const open = key.columns.filter(({ index }) => values[index] === OPEN);
  const isLeftAlone = (column: Column): boolean =>
    column.default?.kind === 'constant' && draft.struggle?.presence(column) !== false;
  if (
    call.isBuild ||
    !key.enforced ||
    isSelfReference(key) ||
    call.options.fill?.postponed.has(key) ||
    !open.every(isLeftAlone)
  )
    return true;
  const pool = call.pools.of(key, 'stored');
  for (const column of open) values[column.index] = settleDefault(draft, column);
  try {
    if (!pickParent(draft, key, pool, { mayRepeat: true }))
      makeParent(draft, key, call.defaultPlan(key.target), 'shared');
    return true;
  } catch (error) {
    for (const { index } of open) values[index] = OPEN;
    throw error;
  }
}

function linkConfined(
  draft: Draft,
  key: ForeignKey,
  pool: Pool,
  source: Existing | undefined,
  need: 'must' | 'may',
  mayRetry: boolean,
): boolean {
  const distribution = source?.options.distribution;
  if (pickParent(draft, key, pool, { mayRepeat: true, distribution }))
    return noteRoutine(draft, key, pool, distribution);
  if (need === 'may') return true;
  if (isSelfReference(key) && !source?.options.where) {
    return !isRequired(key) || pointAtItself(draft, key);
  }
  if (pool.size > 0 && mayRetry) return false;
  if (pool.size > 0) throw noParent(key, "none agrees with the row's other columns");
  throw noParent(
    key,
    source?.options.where ? 'none matches the condition of existing()' : 'there is none to draw from',
  );
}

function link(draft: Draft, key: ForeignKey, group: readonly ForeignKey[], mayRetry: boolean): boolean {
  const { values, call } = draft;
  let open = 0;
  for (const { index } of key.columns) {
    if (values[index] === null || values[index] === LEFT) return true;
    if (values[index] === OPEN) open++;
  }
  if (open === 0) return group.length === 1 || verify(draft, key, group, mayRetry);

  const source = sourceOf(draft, key);
  const need = source ? 'must' : needOf(draft, key);
  if (need === 'no') return followDefault(draft, key);
  const confined = confinedPool(draft, key, source);
  const canRetry = mayRetry && open < key.columns.length;
  if (confined) return linkConfined(draft, key, confined, isExisting(source) ? source : undefined, need, canRetry);
  if (call.isBuild) giveStandIns(draft, key);
  else if (source && !isExisting(source)) makeParent(draft, key, call.plan(source), 'own');
  else return linkUnset(draft, key, need, canRetry);
  return true;
}

/** Other keys have set all its columns. That must also name a row of its own table. */
function verify(draft: Draft, key: ForeignKey, group: readonly ForeignKey[], mayRetry: boolean): boolean {
  const { call, values } = draft;
  const isSet = (other: ForeignKey): boolean =>
    other.columns.every(({ index }) => typeof values[index] !== 'symbol' && values[index] !== null);
  const isUsers = key.columns.every((column) => draft.cells[column.index]!.kind !== 'parent');
  if (call.isBuild || isUsers || draft.parents?.has(key) || draft.origin?.key === key) return true;
  if (group.some((other) => isSet(other) && implies(other, key))) return true;
  if (pickParent(draft, key, call.pools.of(key, 'stored'), { mayRepeat: true })) return true;
  const own = isSelfReference(key) ? draft.keyFor(key.targetColumns) : undefined;
  if (own && knownKey(draft, key)!.every((value, i) => value === own[i])) return true;
  if (mayRetry && call.options.drawsStored) return false;
  makeParent(draft, key, call.defaultPlan(key.target), 'shared');
  return true;
}

/** Resolves the column's foreign key, together with those that share a column with it. */
export function findParents(draft: Draft, column: Column): void {
  if (followRoutine(draft, column)) return;
  const { values } = draft;
  let group = keysAround(draft, column);
  for (const key of group) for (const member of key.columns) draft.own(member);
  if (group.length > 1 || group[0]!.columns.length > 1) {
    // A key with a column whose function is running waits for that.
    const ready = group.filter((key) => key.columns.every(({ index }) => values[index] !== BUSY));
    group = ready.sort((a, b) => Number(!!sourceOf(draft, b)) - Number(!!sourceOf(draft, a)));
  }

  const open =
    group.length > 1 ? group.flatMap((key) => key.columns).filter(({ index }) => values[index] === OPEN) : [];
  try {
    for (
      let deadEnds = 0;
      !group.every((key) => link(draft, key, group, group.length > 1 && deadEnds < MOST_DEAD_ENDS));
      deadEnds++
    ) {
      for (const member of open)
        [values[member.index], draft.effort.attempts[member.index]] = [OPEN, draft.attempt(member) + 1];
      for (const key of group) draft.effort.offered.delete(key);
    }
  } catch (error) {
    // After a pause the group starts over, so that none of its keys is taken for done.
    for (const member of open) values[member.index] = OPEN;
    throw error;
  }
  for (const key of group) {
    for (const member of key.columns) {
      if (values[member.index] === OPEN) values[member.index] = isNeeded(member) ? inferValue(draft, member) : LEFT;
    }
  }
}
