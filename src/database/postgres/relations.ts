// Pieces of SQL about relations in the catalog.
import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';

/** The oids of the tables, with a null for each that does not exist. */
export function oidsOf(connection: Connection, tables: readonly Table[]): string {
  return `array[${tables.map((table) => `to_regclass(${quoteText(connection.tableName(table))})`).join(', ')}]::oid[]`;
}

/** A set of oids that the catalog gave. */
export function oidArray(oids: Iterable<string>): string {
  return `'{${[...oids].join()}}'::oid[]`;
}

/** A subquery: the relation itself, and its partitions at any depth. */
export function withPartitions(oid: string): string {
  return `(select ${oid} union select relid::oid from pg_partition_tree(${oid}))`;
}

/** By `relkind`: the relations that are not tables. */
export const OTHER_KINDS: Record<string, string> = { v: 'a view', m: 'a materialised view', f: 'a foreign table' };
