// What seeding did to a migrated database, and in which order to do it again.
import { groupBy } from '../../support/collections.js';
import type { Dump, DumpedTable, Literals, TableChanges, TableGroup } from './dumper.js';
import { literalsIn, MigratedRows } from './migrated-rows.js';

interface Difference {
  readonly table: DumpedTable;
  readonly added: readonly Literals[];
  readonly changed: readonly (readonly [before: Literals, after: Literals])[];
  readonly removed: readonly Literals[];
}

function differenceOf(table: DumpedTable, migrated: readonly Literals[]): Difference {
  if (migrated.length === 0) return { table, added: table.rows, changed: [], removed: [] };
  const key = table.primaryKey.length > 0 ? table.primaryKey : table.columns;
  const keyOf = (row: Literals): string => literalsIn(table, row, key).join();
  const unmatched = groupBy(migrated, keyOf);
  const added: Literals[] = [];
  const changed: [Literals, Literals][] = [];
  for (const row of table.rows) {
    const before = unmatched.get(keyOf(row))?.pop();
    if (!before) added.push(row);
    else if (before.some((literal, i) => literal !== row[i])) changed.push([before, row]);
  }
  return { table, added, changed, removed: [...unmatched.values()].flat() };
}

function changesOf(
  { table, added, changed, removed }: Difference,
  migratedRows: number,
  rows: MigratedRows,
): TableChanges {
  const update = ([before, after]: readonly [Literals, Literals]): string => {
    const values = rows.portable(table, after);
    const settings = table.columns.flatMap((column, i) => (before[i] === after[i] ? [] : `${column} = ${values[i]}`));
    return `UPDATE ${table.name} SET ${settings.join(', ')} WHERE ${rows.condition(table, before)}`;
  };
  return {
    table,
    migratedRows,
    added: added.map((row) => rows.portable(table, row)),
    updates: changed.map(update),
    deletes: removed.map((row) => `DELETE FROM ${table.name} WHERE ${rows.condition(table, row)}`),
  };
}

/** Parents first. */
function grouped(all: readonly TableChanges[]): TableGroup[] {
  const byName = new Map(all.map((changes) => [changes.table.name, changes]));
  const parentsOf = ({ table }: TableChanges): TableChanges[] =>
    table.foreignKeys.flatMap(({ target }) => byName.get(target) ?? []);
  const ancestors = new Map(all.map((changes) => [changes, new Set(parentsOf(changes))]));
  for (const found of ancestors.values())
    for (const one of found) for (const parent of parentsOf(one)) found.add(parent);

  const reaches = (from: TableChanges, to: TableChanges): boolean => ancestors.get(from)!.has(to);
  const firstInCycle = (one: TableChanges): TableChanges =>
    all.find((other) => reaches(one, other) && reaches(other, one)) ?? one;
  // Counting itself, a table reaches more tables than any parent outside its cycle does.
  const reach = (one: TableChanges): number => ancestors.get(one)!.size + Number(!reaches(one, one));
  return [...groupBy(all, firstInCycle)]
    .sort(([a], [b]) => reach(a) - reach(b))
    .map(([first, changes]) => ({ changes, isCycle: reaches(first, first) }));
}

/** `migrateAgain` is called only if the changes touch or point at rows that the migrations made. */
export async function changesBetween(
  migrated: Dump,
  seeded: Dump,
  migrateAgain: () => Promise<Dump>,
): Promise<TableGroup[]> {
  const rowsBefore = (name: string): readonly Literals[] => migrated.tables.get(name)?.rows ?? [];
  const differences = [...seeded.tables.values()]
    .map((table) => differenceOf(table, rowsBefore(table.name)))
    .filter(({ added, changed, removed }) => added.length + changed.length + removed.length > 0);
  const involvesMigrated = differences.some(
    ({ table, changed, removed }) =>
      changed.length + removed.length > 0 || table.foreignKeys.some(({ target }) => rowsBefore(target).length > 0),
  );
  const added = new Map(differences.map((difference) => [difference.table.name, difference.added]));
  const rows = new MigratedRows(migrated, involvesMigrated ? await migrateAgain() : migrated, added);
  return grouped(differences.map((one) => changesOf(one, rowsBefore(one.table.name).length, rows)));
}
