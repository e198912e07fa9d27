import { isPlainObject } from '../support/arguments.js';
import { isUniqueOver } from './keys.js';
import { type Internal, isColumn, isTable, kindsOf, tableOfColumn } from './internals.js';
import type { Column, DrizzleTable, ForeignKey, Table } from './model.js';
import { ownColumns, readConstraints } from './table-reader.js';

/** Two lists of Drizzle columns that a relation says are equal. Which side is the parent is not yet known. */
export type Relation = readonly [object[], object[]];

/** One of `relations()`, as Drizzle 0.45 holds it, or of 1.0's `defineRelations()`. */
function readRelation(relation: Internal): Relation[] {
  if (relation.config?.fields) return [[relation.config.fields, relation.config.references]];
  const { sourceColumns, targetColumns, through, where } = relation;
  // A relation with a filter holds only for some rows. Without one, `where` is a marker.
  if (!sourceColumns || !targetColumns || isPlainObject(where)) return [];
  const unwrap = (list: Internal[]): object[] => list.map((item) => (isColumn(item) ? item : item._.column));
  if (!through) return [[unwrap(sourceColumns), unwrap(targetColumns)]];
  return [
    [unwrap(through.source), unwrap(sourceColumns)],
    [unwrap(through.target), unwrap(targetColumns)],
  ];
}

/** Reads the per-table relations that a database holds, and that `defineRelations()` returns. */
export function relationsOfConfig(config: unknown): Relation[] {
  if (!isPlainObject(config)) return [];
  return Object.values<Internal>(config)
    .flatMap((table) => (isPlainObject(table?.relations) ? Object.values(table.relations) : []))
    .flatMap(readRelation)
    .filter((relation) => relation.flat().every((column) => isColumn(column) && isTable(tableOfColumn(column))));
}

export function relationsOfExport(value: Internal): Relation[] {
  if (kindsOf(value)[0] !== 'Relations') return relationsOfConfig(value);
  const describe = (_table: unknown, config: unknown): object => ({ config, withFieldName: () => ({ config }) });
  return Object.values(value.config({ one: describe, many: describe })).flatMap(readRelation);
}

/** How much a list of columns looks like the parent's side of a link. */
function keyRank(columns: Column[]): number {
  const { table } = columns[0]!;
  if (!isUniqueOver(table, columns)) return 0;
  if (!table.primaryKey.every((column) => columns.includes(column))) return 1;
  return columns.some((column) => column.default) ? 3 : 2;
}

function canHold(column: Column, target: Column): boolean {
  const [own, other] = [column.type, target.type];
  if (column.generated || column.default?.kind === 'sequence' || own.dimensions.length > 0) return false;
  return own.kind === other.kind || (own.kind === 'text' && other.kind === 'uuid');
}

const same = (a: readonly Column[], b: readonly Column[]): boolean =>
  a.length === b.length && a.every((column) => b.includes(column));

/** The links that relations add to the constraints: each once, pointing from the child to the parent. */
export function linksOf(relations: readonly Relation[], lookup: { table(source: DrizzleTable): Table }): ForeignKey[] {
  const links: ForeignKey[] = [];
  const columnsOf = (side: object[]): Column[] => ownColumns(lookup.table(tableOfColumn(side[0]!)), side);
  for (const [from, to] of relations) {
    let [columns, targetColumns] = [columnsOf(from), columnsOf(to)];
    if (keyRank(columns) > keyRank(targetColumns)) [columns, targetColumns] = [targetColumns, columns];
    const [table, target] = [columns[0]!.table, targetColumns[0]!.table];
    const known = [...readConstraints(table, lookup), ...readConstraints(target, lookup), ...links];
    const isKnown = known.some(
      (key) =>
        columns.every((column) => key.columns.includes(column)) ||
        (same(key.columns, targetColumns) && same(key.targetColumns, columns)),
    );
    if (isKnown || same(columns, targetColumns) || !columns.every((column, i) => canHold(column, targetColumns[i]!)))
      continue;
    links.push({ table, columns, target, targetColumns, enforced: false });
  }
  return links;
}

/** Whether it is what `defineRelations()` returns. */
export function isRelationsConfig(value: unknown): boolean {
  const tables = isPlainObject(value) ? Object.values<Internal>(value) : [];
  return tables.length > 0 && tables.every((entry) => entry?.table && isPlainObject(entry.relations));
}
