import type { CatalogColumn } from '../../../schema/catalog.js';
import { parseSqlType } from '../../../schema/column-type.js';
import type { Internal } from '../../../schema/internals.js';
import { POSTGRES } from '../../../schema/postgres/dialect.js';
import { exactInteger } from '../../../schema/wide-integers.js';
import { tokenize } from '../../../support/sql-tokens.js';
import type { Driver } from '../../connection/connection.js';
import type { Builders } from '../../declaring.js';

const PLAIN: Record<string, string> = {
  smallint: 'smallint',
  integer: 'integer',
  boolean: 'boolean',
  real: 'real',
  'double precision': 'doublePrecision',
  text: 'text',
  uuid: 'uuid',
  json: 'json',
  jsonb: 'jsonb',
  date: 'date',
  inet: 'inet',
  cidr: 'cidr',
  macaddr: 'macaddr',
  macaddr8: 'macaddr8',
  interval: 'interval',
};

const hexText = (value: unknown): unknown => (Buffer.isBuffer(value) ? `\\x${value.toString('hex')}` : value);
const isoText = (value: unknown): unknown => (value instanceof Date ? value.toISOString() : value);

/**
 * Makes Drizzle's own queries return a `bigint` where a number would lose digits. A custom type could not be an
 * identity.
 */
function withDigits(builder: Internal): Internal {
  const build = builder.build.bind(builder);
  // Drizzle 1.0 decodes by the codec first.
  builder.build = (table: Internal) =>
    Object.assign(build(table), { codec: 'bigint', mapFromDriverValue: exactInteger });
  return builder;
}

/** In the modes that `drizzle-kit pull` chooses. Any other type is a custom one, which passes values through. */
function element(core: Internal, { name, type, values, dimensions }: CatalogColumn, driver: Driver): Internal {
  if (values?.length) return core.pgEnum(tokenize(type, POSTGRES.lexicon).at(-1)!.value, values)(name);
  if (Object.hasOwn(PLAIN, type)) return core[PLAIN[type]!](name);
  const { base, sizes } = parseSqlType(type, POSTGRES);
  const [first, second] = sizes;
  const withTimezone = base.endsWith(' with time zone');
  switch (base.split(' with')[0]) {
    case 'bigint':
      return withDigits(core.bigint(name, { mode: 'number' }));
    case 'numeric':
      return core.numeric(name, { precision: first, scale: second });
    case 'character varying':
      return core.varchar(name, { length: first });
    case 'character':
      return core.char(name, { length: first });
    case 'timestamp':
      // Bun SQL makes a Date of it, and Drizzle 1.0 then refuses to read it as a string.
      if (withTimezone && driver === 'bun:sql')
        return core.customType({ dataType: () => type, fromDriver: isoText })(name);
      return core.timestamp(name, { precision: first, withTimezone, mode: 'string' });
    case 'time':
      return core.time(name, { precision: first, withTimezone });
    case 'bytea':
      // Drizzle spells an array itself, from the text of each element.
      if (dimensions === 0) break;
      return core.customType({ dataType: () => type, toDriver: hexText })(name);
    case 'vector':
      if (first) return core.vector(name, { dimensions: first });
  }
  return core.customType({ dataType: () => type })(name);
}

export async function loadBuilders(driver: Driver): Promise<Builders> {
  const core: Internal = await import('drizzle-orm/pg-core');
  return {
    core,
    table({ schema, name, isVisible }, columns, extras) {
      if (isVisible) return core.pgTable(name, columns, extras);
      // `pgSchema` refuses this one name.
      return (schema === 'public' ? new core.PgSchema(schema) : core.pgSchema(schema)).table(name, columns, extras);
    },
    column(column) {
      const builder = element(core, column, driver);
      if (column.isSerial && column.default === undefined) return builder.generatedByDefaultAsIdentity();
      return column.dimensions > 0 ? builder.array() : builder;
    },
  };
}

export async function declareView({
  schema,
  name,
  isVisible,
}: {
  schema: string;
  name: string;
  isVisible: boolean;
}): Promise<object> {
  const core: Internal = await import('drizzle-orm/pg-core');
  const view = isVisible ? core.pgMaterializedView(name, {}) : new core.PgSchema(schema).materializedView(name, {});
  return view.existing();
}
