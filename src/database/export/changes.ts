// What seeding did to a migrated database.
import { groupBy } from '../../support/collections.js';
import { type Dump, type DumpedTable, type Literals, literalsIn } from './dumper.js';

export interface TableChanges {
  /** As the migrations left it. */
  readonly table: DumpedTable;
  readonly added: readonly Literals[];
  /** Maps each changed row from its old values to its new ones. */
  readonly changed: ReadonlyMap<Literals, Literals>;
  readonly removed: ReadonlySet<Literals>;
}

/** One table, or all of those whose keys form a cycle. */
export interface TableGroup {
  readonly changes: readonly TableChanges[];
  readonly isCycle: boolean;
}

export const sizeOf = ({ added, changed, removed }: TableChanges): number => added.length + changed.size + removed.size;

function changesOf(table: DumpedTable, seeded: readonly Literals[]): TableChanges {
  const changed = new Map<Literals, Literals>();
  if (table.rows.length === 0) return { table, added: seeded, changed, removed: new Set() };
  const key = table.primaryKey.length > 0 ? table.primaryKey : table.columns;
  const keyOf = (row: Literals): string => literalsIn(table, row, key).join();
  const unmatched = groupBy(table.rows, keyOf);
  const added: Literals[] = [];
  for (const row of seeded) {
    const before = unmatched.get(keyOf(row))?.pop();
    if (!before) added.push(row);
    else if (before.some((literal, i) => literal !== row[i])) changed.set(before, row);
  }
  return { table, added, changed, removed: new Set([...unmatched.values()].flat()) };
}

/** For every table, by its name. */
export function changesBetween(migrated: Dump, seeded: Dump): Map<string, TableChanges> {
  return new Map([...migrated.tables].map(([name, table]) => [name, changesOf(table, seeded.tables.get(name)!.rows)]));
}

/** Parents first. */
export function grouped(all: readonly TableChanges[]): TableGroup[] {
  const byName = new Map(all.map((changes) => [changes.table.name, changes]));
  const parentsOf = ({ table }: TableChanges): TableChanges[] =>
    table.foreignKeys.flatMap(({ target }) => byName.get(target) ?? []);
  const ancestors = new Map(all.map((changes) => [changes, new Set(parentsOf(changes))]));
  for (const found of ancestors.values())
    for (const one of found) for (const parent of parentsOf(one)) found.add(parent);

  const reaches = (from: TableChanges, to: TableChanges): boolean => ancestors.get(from)!.has(to);
  const firstInCycle = (one: TableChanges): TableChanges =>
    all.find((other) => reaches(one, other) && reaches(other, one)) ?? one;
  // Sort by how many tables each reaches, itself included. That is always more than a parent outside its cycle reaches.
  const reach = (one: TableChanges): number => ancestors.get(one)!.size + Number(!reaches(one, one));
  return [...groupBy(all, firstInCycle)]
    .sort(([a], [b]) => reach(a) - reach(b))
    .map(([first, changes]) => ({ changes, isCycle: reaches(first, first) }));
}
