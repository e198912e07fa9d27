// A pair such as `subject_type` and `subject_id`, which points at a row of one of several tables.
import { isInForeignKey } from '../schema/keys.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import type { DeclaredRegistry } from '../schema/registry.js';
import { idFitting } from './guessed-links.js';
import { typeColumnOf } from './keys.js';
import { isNamed, nounOf, wordsOf } from './names.js';
import { holdsPeople } from './tables/people.js';

export interface Polymorphic {
  readonly type: Column;
  readonly id: Column;
  /** By the value of `type`. */
  readonly keys: ReadonlyMap<string, ForeignKey>;
}

/** Where nothing lists the types, only these names are taken to point at the application's own tables. */
const POINTING_NAME = /^(subject|target|entity|resource|object|item|record|parent|reference|model)_id$/;
/** As in `commentable_id`. A table or a variable is a thing of its own. */
const RAILS_NAME = /able_id$(?<!(^|_)(table|timetable|variable|cable)_id)/;
const MOST_GUESSED_TABLES = 3;

function likelyTargets(id: Column, tables: readonly Table[], declared: DeclaredRegistry): Table[] {
  const links = declared.table(id.table.drizzle).foreignKeys.filter(({ columns }) => columns[0]!.index === id.index);
  if (links.length > 0) return tables.filter((table) => links.some(({ target }) => target.id === table.id));
  if (!POINTING_NAME.test(wordsOf(id)) && !RAILS_NAME.test(wordsOf(id))) return [];
  // Prefer the main tables of the application: those that have a parent, and that the most tables point at.
  const weightOf = (table: Table): number =>
    tables.filter(({ foreignKeys }) => foreignKeys.some(({ target }) => target === table)).length;
  return tables
    .filter((table) => table.foreignKeys.length > 0 && !holdsPeople(table) && weightOf(table) > 0)
    .sort((a, b) => weightOf(b) - weightOf(a))
    .slice(0, MOST_GUESSED_TABLES);
}

/** Rails, whose pairs are named like `commentable_id`, writes the name of a class. */
function spelling(id: Column, table: Table): string {
  const name = nounOf(table);
  return RAILS_NAME.test(wordsOf(id)) ? name.replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase()) : name;
}

/** `listedValues` gives the types that a column allows, if it lists them. */
export function polymorphicsOf(
  table: Table,
  tables: readonly Table[],
  declared: DeclaredRegistry,
  listedValues: (column: Column) => readonly string[],
): Polymorphic[] {
  return table.columns.flatMap((id) => {
    const type = typeColumnOf(id);
    if (!type || id.generated || isInForeignKey(id) || isInForeignKey(type)) return [];
    const fitting = tables.filter((other) => other !== table && idFitting(id, other));
    const values = listedValues(type);
    const targets: [string, Table | undefined][] =
      values.length > 0
        ? values.map((value) => [value, fitting.find((other) => isNamed(other, value))])
        : likelyTargets(id, fitting, declared).map((target) => [spelling(id, target), target]);
    const keys = targets.flatMap(([value, target]): [string, ForeignKey][] =>
      target ? [[value, { table, columns: [id], target, targetColumns: target.primaryKey, enforced: false }]] : [],
    );
    return keys.length > 0 ? [{ type, id, keys: new Map(keys) }] : [];
  });
}
