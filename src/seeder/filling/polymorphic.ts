// A pair such as `subject_type` and `subject_id`, which points at a row of one of several tables.
import { existing } from '../../factory/define/existing.js';
import { holdsPeople, isNamed, singularOf, typeColumnOf } from '../../inference/table-names.js';
import { shapeOf } from '../../inference/types/column-shapes.js';
import { snakeCase, wordsOf } from '../../meaning/names.js';
import { label } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { DeclaredRegistry } from '../../schema/registry.js';
import { distinct } from '../../support/collections.js';
import { type ColumnContext, scopeOf } from '../../values/core/context.js';
import { idFitting } from './guessed-links.js';

export interface Polymorphic {
  readonly type: Column;
  readonly id: Column;
  /** By the value of `type`. */
  readonly keys: ReadonlyMap<string, ForeignKey>;
}

/** Where nothing lists the types, only these names are taken to point at the application's own tables. */
const POINTING_NAME = /(able|^subject|^target|^entity|^resource|^object|^item|^record|^parent|^reference|^model)_id$/;
const MOST_GUESSED_TABLES = 3;

/** The values that the column's type or its CHECKs allow, if they list any. */
export function listedValues(column: Column): readonly string[] {
  const { table, name, type } = column;
  const declared = shapeOf(column)?.literals.filter((literal) => typeof literal === 'string');
  if (declared?.length) return declared;
  if (type.values) return type.values;
  const checks = table.checks.filter(({ sql }) => sql.includes(name));
  return distinct(checks.flatMap(({ sql }) => [...sql.matchAll(/'([\w:.-]+)'/g)].map(([, text]) => text!)));
}

function likelyTargets(id: Column, tables: readonly Table[], declared: DeclaredRegistry): Table[] {
  const links = declared.table(id.table.drizzle).foreignKeys.filter(({ columns }) => columns[0]!.index === id.index);
  if (links.length > 0) return tables.filter((table) => links.some(({ target }) => target.id === table.id));
  if (!POINTING_NAME.test(wordsOf(id))) return [];
  // What the application is about: tables that belong to something, and that others hang on.
  const weightOf = (table: Table): number =>
    tables.filter(({ foreignKeys }) => foreignKeys.some(({ target }) => target === table)).length;
  return tables
    .filter((table) => table.foreignKeys.length > 0 && !holdsPeople(table) && weightOf(table) > 0)
    .sort((a, b) => weightOf(b) - weightOf(a))
    .slice(0, MOST_GUESSED_TABLES);
}

/** Rails, whose pairs are named like `commentable_id`, writes the name of a class. */
function spelling(id: Column, table: Table): string {
  const name = singularOf(table);
  return wordsOf(id).endsWith('able_id')
    ? name.replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase())
    : name;
}

export function polymorphicsOf(table: Table, tables: readonly Table[], declared: DeclaredRegistry): Polymorphic[] {
  return table.columns.flatMap((id) => {
    const type = typeColumnOf(id);
    const isKey = (column: Column): boolean => table.foreignKeys.some(({ columns }) => columns.includes(column));
    if (!type || id.generated || isKey(id) || isKey(type)) return [];
    const fitting = tables.filter((other) => other !== table && idFitting(id, other));
    const values = listedValues(type);
    const targets: [string, Table | undefined][] =
      values.length > 0
        ? values.map((value) => [value, fitting.find((other) => isNamed(other, snakeCase(value)))])
        : likelyTargets(id, fitting, declared).map((target) => [spelling(id, target), target]);
    const keys = targets.flatMap(([value, target]): [string, ForeignKey][] =>
      target ? [[value, { table, columns: [id], target, targetColumns: target.primaryKey, enforced: false }]] : [],
    );
    return keys.length > 0 ? [{ type, id, keys: new Map(keys) }] : [];
  });
}

/** `hasRows` is asked as the rows are made. */
export function polymorphicLayer({ type, id, keys }: Polymorphic, hasRows: (table: Table) => boolean): Row {
  const sources = [...keys].map(([value, { target, targetColumns }]) => {
    const from = targetColumns[0]!.drizzle as { name: string; columnType: string };
    return { value, target, parent: existing({ from }) };
  });
  const usable = (): typeof sources => sources.filter(({ target }) => hasRows(target));
  return {
    [type.property]: (context: ColumnContext) =>
      usable().length > 0 ? scopeOf(context).random.pick(usable()).value : undefined,
    [id.property]: ({ row }: ColumnContext) => usable().find(({ value }) => value === row[type.property])?.parent,
  };
}

export function describePolymorphic({ type, id, keys }: Polymorphic): string {
  const tables = distinct([...keys.values()].map(({ target }) => `"${target.id}"`)).join(' or ');
  return `${label(id)} has no foreign key, and was pointed at ${tables}, as ${type.property} says.`;
}
