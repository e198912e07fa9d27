// An application that is distributed over several servers is nearly always split by its tenant.
import { distributionColumnOf, isPrimaryKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { groupBy } from '../../support/collections.js';

/** The table whose id the column holds, through however many keys. */
function originOf(start: Column): Table | undefined {
  const columns = new Set([start]);
  for (const column of columns)
    for (const key of column.table.foreignKeys)
      if (key.columns.includes(column)) columns.add(key.targetColumns[key.columns.indexOf(column)]!);
  return [...columns].findLast(isPrimaryKey)?.table;
}

/** The table whose id most distributed tables are split by. A table that is split by its own id does not count. */
export function splitterOf(tables: readonly Table[]): Table | undefined {
  const origins = tables.flatMap((table) => {
    const column = distributionColumnOf(table);
    const origin = column && originOf(column);
    return column && origin?.id !== table.id ? [origin] : [];
  });
  return [...groupBy(origins, (origin) => origin?.id).values()].find(({ length }) => 2 * length > origins.length)?.[0];
}

/** For a distribution column without a key: the one table that is kept with it, and is split by its own id. */
export function colocatedOwnerOf(column: Column, tables: readonly Table[]): Table | undefined {
  const { table } = column;
  if (distributionColumnOf(table) !== column) return undefined;
  const owners = tables.filter((other) => {
    const own = distributionColumnOf(other);
    return own && isPrimaryKey(own) && other.behaviour.distribution!.group === table.behaviour.distribution!.group;
  });
  return owners.length === 1 && owners[0]!.id !== table.id ? owners[0] : undefined;
}
