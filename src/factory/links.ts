// Which foreign key a column, a factory or a `has` stands for.
import type { Catalog } from '../schema/catalog.js';
import { columnByKey, isRequired, keysOf, label } from '../schema/keys.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import { invalid } from '../support/arguments.js';
import { entry } from '../support/collections.js';
import { isExisting } from './existing.js';
import type { Source } from './plan.js';

const groups = new WeakMap<Column, readonly ForeignKey[]>();

/** The column's keys, and all that share a column with those. Required and wide keys come first, as they bind the rest. */
export function keyGroup(column: Column): readonly ForeignKey[] {
  const known = groups.get(column);
  if (known) return known;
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
  groups.set(column, sorted);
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

/** The key through which a factory or `existing()` on this column gives it a value. */
export function keyForSource(column: Column, source: Source, catalog: Catalog): ForeignKey {
  const declared = keyGroup(column).filter((key) => key.columns.includes(column));
  if (isExisting(source)) {
    const from = source.options.from && catalog.column(source.options.from);
    if (from)
      return (
        declared.find((key) => key.targetColumns[key.columns.indexOf(column)] === from) ?? undeclaredKey(column, from)
      );
    const narrowest = declared.toSorted((a, b) => a.columns.length - b.columns.length)[0];
    if (narrowest) return narrowest;
    throw invalid(`${label(column)} is no foreign key. Say where to draw from: existing({ from: table.column }).`);
  }
  const target = catalog.table(source.table);
  const key = declared.find((candidate) => candidate.target.id === target.id);
  if (key || !declared.some((candidate) => candidate.enforced)) return key ?? toPrimaryKey(column, target);
  throw invalid(`${label(column)} points at "${declared[0]!.target.id}", but was given a factory of "${target.id}".`);
}

/** The key by which a child of `has` points at its parent. */
export function keyForChild(child: Table, parent: Table, via: string | undefined): ForeignKey {
  const column = via === undefined ? undefined : columnByKey(child, via);
  const keys = child.foreignKeys.filter(
    (key) => key.target.id === parent.id && (!column || key.columns.includes(column)),
  );
  if (keys.length === 1) return keys[0]!;
  if (keys.length === 0 && column && !keyGroup(column).some((key) => key.enforced)) return toPrimaryKey(column, parent);
  const names = keys.map((key) => keysOf(key.columns)).join('; ');
  const problem =
    keys.length > 0
      ? `"${child.id}" points at "${parent.id}" in several ways (${names})`
      : `${column ? label(column) : `"${child.id}"`} does not point at "${parent.id}"`;
  throw invalid(
    `has(): ${problem}. Name the child's column: has(child, count, { via: '${keys[0]?.columns.at(-1)!.key ?? '…'}' }).`,
  );
}
