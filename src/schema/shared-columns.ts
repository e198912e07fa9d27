import { label } from './keys.js';
import type { Column, Table } from './model.js';

/**
 * Columns whose value several foreign keys further down must agree on, such as a `tenant_id`. Rows that were spread
 * evenly over them would rarely have one in common. Where the value starts in several tables, with no key between
 * them, those columns map to a name for their group.
 */
export type SharedColumns = ReadonlyMap<Column, string | undefined>;

function targetsOf(column: Column): Column[] {
  return column.table.foreignKeys.flatMap((key) => key.targetColumns[key.columns.indexOf(column)] ?? []);
}

export function findSharedColumns(tables: readonly Table[]): SharedColumns {
  const shared = new Map<Column, string | undefined>();
  for (const column of tables.flatMap((table) => table.columns)) {
    const above = new Set(targetsOf(column));
    if (above.size < 2) continue;
    for (const member of above) for (const target of targetsOf(member)) above.add(target);
    const origins = [...above].filter((member) => targetsOf(member).every((target) => target === member));
    const group =
      origins.length > 1
        ? (origins.map((origin) => shared.get(origin)).find(Boolean) ?? label(origins[0]!))
        : undefined;
    for (const member of above) shared.set(member, (origins.includes(member) && group) || shared.get(member));
  }
  return shared;
}
