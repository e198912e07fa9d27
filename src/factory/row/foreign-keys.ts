// Which foreign key a column, a factory or a `has` stands for.
import { mayLinkTo } from '../../meaning/loose-links.js';
import { columnByProperty, isRequired, isUniqueOver, label, propertiesOf, sameColumnIn } from '../../schema/keys.js';
import { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { entry, memoized } from '../../support/collections.js';
import { isExisting } from '../define/existing.js';
import type { GivenParent } from './cell.js';
import type { Draft } from './draft.js';

/** The column's keys, and all that share a column with those. Required and wide keys come first, as they bind the rest. */
export const keyGroup = memoized((column: Column): readonly ForeignKey[] => {
  const columns = new Set([column]);
  const group = new Set<ForeignKey>();
  for (const member of columns) {
    for (const key of column.table.foreignKeys) {
      if (!key.columns.includes(member)) continue;
      group.add(key);
      for (const other of key.columns) columns.add(other);
    }
  }
  const rank = (key: ForeignKey): number => Number(isRequired(key)) * 100 + key.columns.length;
  const sorted = column.table.foreignKeys.filter((key) => group.has(key)).sort((a, b) => rank(b) - rank(a));
  return chained(sorted, rank);
});

/**
 * Among keys of equal rank, one that shares a column with an earlier key goes first: two unrelated draws would rarely
 * agree.
 */
function chained(sorted: ForeignKey[], rank: (key: ForeignKey) => number): ForeignKey[] {
  for (let i = 1; i < sorted.length; i++) {
    const set = sorted.slice(0, i).flatMap(({ columns }) => columns);
    const follows = (key: ForeignKey): boolean => key.columns.some((column) => set.includes(column));
    const next = sorted.findIndex((key, j) => j >= i && rank(key) === rank(sorted[i]!) && follows(key));
    if (next > i) sorted.splice(i, 0, ...sorted.splice(next, 1));
  }
  return sorted;
}

/** Whether a parent through `other` guarantees one for `key`, as a project's tenant is a tenant. */
export function implies(other: ForeignKey, key: ForeignKey, depth = 0): boolean {
  if (other === key || depth > 4 || !key.columns.every((column) => other.columns.includes(column))) return false;
  const above = key.columns.map((column) => other.targetColumns[other.columns.indexOf(column)]!);
  if (above.every((column, i) => column === key.targetColumns[i])) return true;
  return other.target.foreignKeys.some(
    (next) => isRequired(next) && implies(next, { ...key, columns: above }, depth + 1),
  );
}

const undeclared = new WeakMap<Column, Map<Column, ForeignKey>>();

function undeclaredKey(column: Column, target: Column): ForeignKey {
  return entry(
    entry(undeclared, column, () => new Map()),
    target,
    () => ({ table: column.table, columns: [column], target: target.table, targetColumns: [target], enforced: false }),
  );
}

function toPrimaryKey(column: Column, target: Table): ForeignKey {
  if (target.primaryKey.length === 1) return undeclaredKey(column, target.primaryKey[0]!);
  throw invalid(`${label(column)} is no foreign key, and "${target.id}" has no single primary key for it to hold.`);
}

/** Refuses a factory of `target` on a column without a foreign key, unless the column may be meant to hold its id. */
function assertCanLink(column: Column, target: Table, registry: TableRegistry): void {
  const [id] = target.primaryKey;
  // `build` cannot see a key that only the database or `relations()` declares, such as one to a unique email.
  const unseen = registry instanceof LiveRegistry ? [] : target.columns.filter((one) => isUniqueOver(target, [one]));
  if (!id || mayLinkTo(column, target, [id, ...unseen])) return;
  throw invalid(
    `${label(column)} is no foreign key, so a factory or a known row of "${target.id}" cannot stand on it. ` +
      `Give it a value or a function. If it is meant to hold ${label(id)}, say so with references() or relations().`,
  );
}

function findKeyForGiven(column: Column, given: GivenParent, registry: TableRegistry): ForeignKey {
  const declared = keyGroup(column).filter((key) => key.columns.includes(column));
  if (isExisting(given)) {
    const from = given.options.from && registry.column(given.options.from);
    if (from)
      return (
        declared.find((key) => key.targetColumns[key.columns.indexOf(column)] === from) ?? undeclaredKey(column, from)
      );
    const narrowest = declared.toSorted((a, b) => a.columns.length - b.columns.length)[0];
    if (narrowest) return narrowest;
    throw invalid(`${label(column)} is no foreign key. Say where to draw from: existing({ from: table.column }).`);
  }
  const target = registry.table(given.table);
  const key = declared.find((candidate) => candidate.target.id === target.id);
  if (declared.length === 0) assertCanLink(column, target, registry);
  if (key || !declared.some((candidate) => candidate.enforced)) return key ?? toPrimaryKey(column, target);
  throw invalid(`${label(column)} points at "${declared[0]!.target.id}", but was given a factory of "${target.id}".`);
}

const givenKeys = new WeakMap<Column, { given: GivenParent; key: ForeignKey }>();

/** The key through which a factory or `existing()` on this column gives it a value. */
export function keyForGiven(column: Column, given: GivenParent, registry: TableRegistry): ForeignKey {
  const last = givenKeys.get(column);
  if (last?.given === given) return last.key;
  const key = findKeyForGiven(column, given, registry);
  givenKeys.set(column, { given, key });
  return key;
}

/** The factory or `existing()` that the row has for this key. */
export function givenFor(draft: Draft, key: ForeignKey): GivenParent | undefined {
  for (const column of key.columns) {
    const { given } = draft.cell(column);
    if (given && !draft.isPreset(column) && keyForGiven(column, given, draft.environment.registry) === key)
      return given;
  }
  return undefined;
}

/** The column's keys in the order they are resolved, or the one that only its factory or `existing()` names. */
export function keysAround(draft: Draft, column: Column): readonly ForeignKey[] {
  const group = keyGroup(column);
  const { given } = draft.cell(column);
  const named = given && keyForGiven(column, given, draft.environment.registry);
  return named && !group.includes(named) ? [named] : group;
}

/** Whether the row is being made for a child that points at this column. */
export function isPointedAt({ origin, table }: Draft, column: Column): boolean {
  if (origin?.as !== 'parent') return false;
  for (const target of origin.key.targetColumns) if (sameColumnIn(table, target) === column) return true;
  return false;
}

/** The nearest `recycle` of a table, from this row back to the call's own factory. No `rows` stands for the stored ones. */
export function recycledFor(
  draft: Draft,
  target: Table,
): { table: Table; rows: readonly Row[] | undefined } | undefined {
  const { recycled } = draft.basePlan.recipe;
  if (!recycled && !draft.origin) return undefined;
  for (const [source, rows] of recycled ?? []) {
    const table = draft.environment.registry.table(source);
    if (table.id === target.id) return { table, rows };
  }
  return draft.origin && recycledFor(draft.origin.row, target);
}

/** The key by which a child of `has` points at its parent. */
export function keyForChild(child: Table, parent: Table, via: string | undefined): ForeignKey {
  const column = via === undefined ? undefined : columnByProperty(child, via);
  const keys = child.foreignKeys.filter(
    (key) => key.target.id === parent.id && (!column || key.columns.includes(column)),
  );
  if (keys.length === 1) return keys[0]!;
  if (keys.length === 0 && column && !keyGroup(column).some((key) => key.enforced)) return toPrimaryKey(column, parent);
  const names = keys.map((key) => propertiesOf(key.columns)).join('; ');
  const problem =
    keys.length > 0
      ? `"${child.id}" points at "${parent.id}" in several ways (${names})`
      : `${column ? label(column) : `"${child.id}"`} does not point at "${parent.id}"`;
  const orJoin = keys.length > 0 || column ? '' : ', or the table that joins the two: { through: … }';
  throw invalid(
    `has(): ${problem}. Name the child's column: has(child, count, { via: '${keys[0]?.columns.at(-1)!.property ?? '…'}' })${orJoin}.`,
  );
}
