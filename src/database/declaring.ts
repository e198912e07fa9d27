// Drizzle tables for those that only the catalog has, named as `drizzle-kit pull` names them.
import { sql } from 'drizzle-orm';
import type { CatalogColumn, CatalogTable, Declare } from '../schema/catalog.js';
import type { Internal } from '../schema/internals.js';
import { entry } from '../support/collections.js';

/** `user_id` and `UserID` as `userId`. */
export function camelCase(name: string): string {
  const words = name
    .replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3_$2$4')
    .toLowerCase()
    .split(/[-_. ]+/)
    .filter(Boolean);
  const joined = words.map((word, i) => (i === 0 ? word : word[0]!.toUpperCase() + word.slice(1))).join('');
  return joined.replace(/(?<=\d)\p{Ll}/gu, (letter) => letter.toUpperCase()) || name;
}

const propertyMaps = new WeakMap<CatalogTable, Map<string, string>>();

/** The column's property name. Two columns whose names differ only in casing keep their SQL names. */
function propertyOf(table: CatalogTable, name: string): string {
  const properties = entry(propertyMaps, table, () => {
    const all = table.columns.map((column) => camelCase(column.name));
    const isAlone = (property: string): boolean => all.indexOf(property) === all.lastIndexOf(property);
    return new Map(table.columns.map((column, i) => [column.name, isAlone(all[i]!) ? all[i]! : column.name]));
  });
  return properties.get(name)!;
}

/** What a dialect's part of Drizzle is asked for. */
export interface Builders {
  /** `drizzle-orm/pg-core`, or its like. */
  readonly core: Internal;
  table(table: CatalogTable, columns: object, extras: (own: Internal) => unknown[]): Internal;
  /** A column builder with only its type and its numbering. */
  column(column: CatalogColumn): Internal;
}

function declareColumn(builders: Builders, column: CatalogColumn, isKey: boolean): Internal {
  let builder = builders.column(column);
  if (isKey) builder = builder.primaryKey();
  if (column.notNull) builder = builder.notNull();
  if (column.generated) return builder.generatedAlwaysAs(sql.raw(column.generated));
  return column.default === undefined ? builder : builder.default(sql.raw(column.default));
}

/** The declared tables include their constraints, since `build` has no database to ask. */
export function declareWith(builders: Builders): Declare {
  const { core } = builders;
  return (table, targetOf) => {
    const primary = table.keys.find(({ isPrimary }) => isPrimary)?.parts.map(({ column }) => column!) ?? [];
    const columns = table.columns.map((column) => [
      propertyOf(table, column.name),
      declareColumn(builders, column, primary.length === 1 && primary[0] === column.name),
    ]);
    return builders.table(table, Object.fromEntries(columns), (own) => {
      const pick = (names: readonly string[], from = table, drizzle = own): Internal[] =>
        names.map((name) => drizzle[propertyOf(from, name)]);
      const keys = table.keys
        .filter(({ isPrimary }) => !isPrimary)
        .map(({ name, parts, where }) => {
          const index = core
            .uniqueIndex(name)
            .on(...parts.map((part) => (part.column === undefined ? sql.raw(part.sql!) : pick([part.column])[0])));
          return where ? index.where(sql.raw(where)) : index;
        });
      const foreignKeys = table.foreignKeys.flatMap((key) => {
        const target = targetOf(key.target);
        return target
          ? [core.foreignKey({ columns: pick(key.columns), foreignColumns: pick(key.targetColumns, ...target) })]
          : [];
      });
      const checks = table.checks.map((check) => core.check(check.name, sql.raw(check.sql)));
      return [
        ...(primary.length > 1 ? [core.primaryKey({ columns: pick(primary) })] : []),
        ...keys,
        ...foreignKeys,
        ...checks,
      ];
    });
  };
}
