// CREATE statements for Drizzle tables, on either Drizzle version. It shares no code with src/schema, which it checks.
import { is, SQL, sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';

const quote = (name) => `"${name.replaceAll('"', '""')}"`;
const text = (value) => `'${String(value).replaceAll("'", "''")}'`;
const qualified = ({ schema, name }) => (schema ? `${quote(schema)}.` : '') + quote(name);

export function ddl(db, schema) {
  const tables = [...new Set(Object.values(schema))].filter(
    (value) => is(value, pg.PgTable) || is(value, sqlite.SQLiteTable),
  );
  const isPostgres = is(tables[0], pg.PgTable);
  const configOf = (table) => (isPostgres ? pg : sqlite).getTableConfig(table);
  const render = (expression) => db.dialect.sqlToQuery(sql`${expression}`.inlineParams(), 'indexes').sql;
  const types = new Set();
  const creates = [];
  const later = [];

  function typeOf(column) {
    let element = column;
    while (element.baseColumn) element = element.baseColumn;
    const dimensions = 'isAlias' in column ? '[]'.repeat(column.dimensions ?? 0) : '';
    if (!element.enum) return column.getSQLType() + dimensions;
    const name = qualified({ schema: element.enum.schema, name: element.enum.enumName });
    types.add(`create type ${name} as enum (${element.enumValues.map(text)})`);
    return name + column.getSQLType().replace(element.enum.enumName, '') + dimensions;
  }

  function defaultOf(column) {
    if (is(column.default, SQL)) return `(${render(column.default)})`;
    if (Array.isArray(column.default) && !/json/i.test(column.columnType)) return text(`{${column.default}}`);
    const value = /json/i.test(column.columnType)
      ? JSON.stringify(column.default)
      : column.mapToDriverValue(column.default);
    return typeof value === 'string' ? text(value) : String(value);
  }

  for (const table of tables) {
    const config = configOf(table);
    const nameOf = (column, owner = config) => {
      const own = owner.columns.find(({ name }) => name === column.name);
      return quote(db.dialect.casing?.getColumnCasing(own) ?? own.name);
    };
    const list = (columns, owner) => columns.map((column) => nameOf(column, owner)).join(', ');
    const columnSql = (column) => {
      const generated = typeof column.generated?.as === 'function' ? column.generated.as() : column.generated?.as;
      return [
        `${nameOf(column)} ${typeOf(column)}`,
        column.primary && `primary key${column.autoIncrement ? ' autoincrement' : ''}`,
        column.notNull && 'not null',
        column.isUnique && 'unique',
        column.default !== undefined && `default ${defaultOf(column)}`,
        generated && `generated always as (${render(generated)}) stored`,
        column.generatedIdentity &&
          `generated ${column.generatedIdentity.type === 'always' ? 'always' : 'by default'} as identity`,
      ]
        .filter(Boolean)
        .join(' ');
    };
    const keys = config.foreignKeys.map((key) => {
      const { columns, foreignTable, foreignColumns } = key.reference();
      const target = configOf(foreignTable);
      return `foreign key (${list(columns)}) references ${qualified(target)} (${list(foreignColumns, target)}) on delete ${key.onDelete ?? 'no action'}`;
    });
    const parts = [
      ...config.columns.map(columnSql),
      ...config.primaryKeys.map((key) => `primary key (${list(key.columns)})`),
      ...config.uniqueConstraints.map(
        (key) => `unique ${key.nullsNotDistinct ? 'nulls not distinct ' : ''}(${list(key.columns)})`,
      ),
      ...config.checks.map((check) => `constraint ${quote(check.name)} check (${render(check.value)})`),
      ...(isPostgres ? [] : keys),
    ];
    if (config.schema) types.add(`create schema ${quote(config.schema)}`);
    creates.push(`create table ${qualified(config)} (${parts.join(', ')})`);
    for (const { config: index } of config.indexes) {
      const on = index.columns.map((part) => (is(part, SQL) ? `(${render(part)})` : nameOf(part)));
      const where = index.where ? ` where ${render(index.where)}` : '';
      creates.push(
        `create ${index.unique ? 'unique ' : ''}index ${quote(index.name)} on ${qualified(config)} (${on})${where}`,
      );
    }
    if (isPostgres) later.push(...keys.map((key) => `alter table ${qualified(config)} add ${key}`));
  }
  return [...[...types].sort(), ...creates, ...later];
}
