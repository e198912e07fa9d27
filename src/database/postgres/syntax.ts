import { sql } from 'drizzle-orm';
import { sqlTypeOf } from '../../schema/column-type.js';
import { quoteText } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import type { Syntax } from '../connection/syntax.js';

const WITHOUT_EQUALITY = ['json', 'point', 'line', 'other'];
const ROUNDED = ['decimal', 'timestamp', 'time', 'interval'];

const typeOf = ({ type }: Column): string => type.sql + '[]'.repeat(type.dimensions.length);

function asStored(column: Column, value: string): string {
  const { sql, length, dimensions } = column.type;
  // Spaces beyond the length are dropped. Any other excess is an error, which a cast would hide.
  if (
    length !== undefined &&
    dimensions.length === 0 &&
    ['varchar', 'character varying'].includes(sqlTypeOf(column).base)
  )
    return `(left(${value}, ${length}) || rtrim(substr(${value}, ${length + 1}), ' '))`;
  // Bun SQL sends a fraction as a double, which equals no `real`.
  const isRounded = ROUNDED.includes(column.type.kind) || sql === 'real';
  return isRounded ? `${value}::${typeOf(column)}` : value;
}

export const postgresSyntax: Syntax = {
  dialect: POSTGRES,
  sessionKind: 'PgSession',
  methods: { query: 'execute', run: 'execute' },
  driverAdvice: 'pg, postgres.js or PGlite',
  // The protocol allows 65,535, but PGlite reads the count as a signed number.
  parameterLimit: 32_767,
  placeholder: (position) => `$${position + 1}`,

  // A cast would need the type's qualified name, and would silently cut text that is too long.
  typedRow: (connection, columns) =>
    columns.map(
      (column) => `(select ${connection.columnName(column)} from ${connection.tableName(column.table)} limit 0)`,
    ),

  asStored,
  castSuffix: (column) => (['enum', 'text'].includes(column.type.kind) ? '' : `::${typeOf(column)}`),
  asRead: ({ type }, stored) =>
    type.kind === 'timestamp' && type.form === 'date' ? `date_trunc('milliseconds', ${stored})` : stored,

  withDigits: (value, isArray) => (isArray ? sql`to_json((${value})::text[])::text` : sql`(${value})::text`),
  commaList: (value) => `string_agg(${value}::text, ',')`,

  // Unlike a parameter, a list is not converted to the column's type. So it needs the type as the catalog reports it.
  jsonList({ storedType = '' }) {
    const type = /^(smallint|integer|bigint|uuid|text|character varying)(?=$|\()/.exec(storedType)?.[0];
    return type ? [`select value::${type} from json_array_elements_text(`, '::text::json)'] : undefined;
  },

  differs: (column, stored, wanted) =>
    WITHOUT_EQUALITY.includes(column.type.kind) || sqlTypeOf(column).base === 'citext'
      ? `${stored}::text is distinct from ${wanted}::text`
      : `${stored} is distinct from ${asStored(column, wanted)}`,

  records: {
    presence: `select count(*) as schemas, count(c.oid) as tables from pg_namespace n
      left join pg_class c on relnamespace = n.oid and relname = ${quoteText(POSTGRES.recordTable.name)}
      where nspname = ${quoteText(POSTGRES.recordTable.schema!)}`,
    now: `to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')`,
    tableIds: `select id, whole from pg_class c join pg_namespace n on n.oid = relnamespace, concat(nspname, '.', relname) as whole,
        lateral (select whole union all select relname::text where pg_table_is_visible(c.oid)) as ids (id)
      where relkind in ('r', 'p', 'f')`,
  },
};
