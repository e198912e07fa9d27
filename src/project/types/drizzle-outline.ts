// Stands in for Drizzle's own declarations, which take the compiler many seconds on a large schema. It keeps only what
// is asked of it: each table's name and properties, and each column's `$type`. The compiler still follows helpers,
// generics and spreads to them.

const COLUMNS =
  `bigint bigserial bit blob boolean bytea char cidr date decimal doublePrecision geometry halfvec inet int integer
  interval json jsonb line macaddr macaddr8 numeric point real serial smallint smallserial sparsevec text time timestamp uuid
  varchar vector`.split(/\s+/);

export const OUTLINE_FILE = '/furrow/drizzle-outline.d.ts';
export const isOutlined = (specifier: string): boolean => /^drizzle-orm(-v1)?(\/|$)/.test(specifier);

export const OUTLINE = `
interface FurrowColumn<T = never> {
  [method: string]: (...args: any[]) => FurrowColumn<T>;
  $type<U>(): FurrowColumn<[U]>;
  array(...args: any[]): FurrowColumn<T extends [infer U] ? [U[]] : never>;
}
type Builder = (...args: any[]) => FurrowColumn;
type Builders = { ${COLUMNS.map((name) => `${name}: Builder;`).join(' ')} customType: typeof customType };
interface FurrowTable<Name, Schema, Columns> {
  enableRLS(): FurrowTable<Name, Schema, Columns>;
}
interface MakeTable<Schema> {
  <Name extends string, Columns>(name: Name, columns: (builders: Builders) => Columns, ...rest: any[]): FurrowTable<Name, Schema, Columns>;
  <Name extends string, Columns>(name: Name, columns: Columns, ...rest: any[]): FurrowTable<Name, Schema, Columns>;
  withRLS: MakeTable<Schema>;
}
interface MakeEnum {
  <const Values extends readonly string[]>(name: string, values: Values): Builder & { enumValues: Values };
  <Values extends object>(name: string, values: Values): Builder & { enumValues: Values[keyof Values][] };
}
type MakeSchema = <Name extends string>(name: Name) => { table: MakeTable<Name>; enum: MakeEnum };
type Cased = { table: MakeTable<'public'>; schema: MakeSchema };

export const ${COLUMNS.map((name) => `${name}: Builder`).join(', ')};
export function customType<T>(...args: any[]): Builder;
export const pgTable: MakeTable<'public'>, sqliteTable: MakeTable<'public'>, pgEnum: MakeEnum, pgSchema: MakeSchema;
export const snakeCase: Cased, camelCase: Cased;
export function pgTableCreator(...args: any[]): MakeTable<'public'>;
export function sqliteTableCreator(...args: any[]): MakeTable<'public'>;
`;
