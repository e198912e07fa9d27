import { invalid, isPlainObject, show } from '../support/arguments.js';
import { distinct, entry, lazy } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { didYouMean } from '../support/suggestion.js';
import { type Internal, isTable, tableOfColumn, viewsIn } from './internals.js';
import type { Column, DrizzleTable, ForeignKey, Table, ViewName } from './model.js';
import { linksOf, type Relation, relationsOfConfig, relationsOfExport } from './relations.js';
import { ownColumns, readTable, type TableLookup } from './table-reader.js';

/** Models Drizzle tables, each once. */
export interface TableRegistry {
  table(drizzle: DrizzleTable): Table;
  column(drizzle: object): Column;
}

/**
 * Models tables as they are declared. A table's links depend on which relations are known, so each registry has its own
 * models.
 */
export class DeclaredRegistry implements TableRegistry, TableLookup {
  private readonly tables = new WeakMap<DrizzleTable, Table>();
  private readonly links = lazy(() => linksOf(this.relations, this));

  /** `known` are the tables of the user's schema, so that a key which only the database has can point at them. */
  constructor(
    readonly relations: readonly Relation[] = [],
    readonly known: readonly DrizzleTable[] = [],
    readonly exportNames: ReadonlyMap<string, DrizzleTable> = new Map(),
  ) {}

  table(source: DrizzleTable): Table {
    return this.tables.get(source) ?? entry(this.tables, source, () => readTable(assertTable(source), this));
  }

  column(source: object): Column {
    return ownColumns(this.table(tableOfColumn(source)), [source])[0]!;
  }

  withLinks(table: Table, constraints: ForeignKey[]): ForeignKey[] {
    return [...constraints, ...this.links().filter((link) => link.table === table)];
  }
}

function assertTable(value: unknown): DrizzleTable {
  if (isTable(value)) return value;
  const hint = value === undefined ? ' Check the import, and that the schema does not import this file.' : '';
  throw invalid(`Expected a Drizzle table, but got ${show(value)}.${hint}`);
}

/** Knows constraints only. */
export const plainRegistry = new DeclaredRegistry();

function tablesByName(entries: readonly [string, unknown][]): Map<string, DrizzleTable> {
  return new Map(entries.toReversed().filter((named): named is [string, DrizzleTable] => isTable(named[1])));
}

const databaseRegistries = new WeakMap<object, DeclaredRegistry>();

/** Also knows the relations that were passed to `drizzle()`. */
export function registryOf(db: object): DeclaredRegistry {
  const config: object | undefined = (db as Internal)._?.schema ?? (db as Internal)._?.relations;
  if (!config) return plainRegistry;
  return entry(databaseRegistries, config, () => {
    const relations = relationsOfConfig(config);
    const declared: unknown[] = Object.values((db as Internal)._.fullSchema ?? {});
    const known = [...declared, ...Object.values<Internal>(config).map((entry) => entry?.table)].filter(isTable);
    return relations.length + known.length > 0
      ? new DeclaredRegistry(relations, known, tablesByName(Object.entries((db as Internal)._.fullSchema ?? {})))
      : plainRegistry;
  });
}

/** A user's schema module. */
export interface Schema<Registry extends TableRegistry = DeclaredRegistry> {
  readonly registry: Registry;
  /** Its materialised views. */
  readonly views: readonly ViewName[];
  /** Each table once. */
  readonly tables: readonly Table[];
  /** By the name it is exported under. */
  readonly exports: ReadonlyMap<string, Table>;
}

/** `drizzle-kit pull` may have written furrow's own table into the schema. */
const isRecordTable = ({ schema, name, dialect: { recordTable } }: Table): boolean =>
  name === recordTable.name && schema === recordTable.schema;

export function readSchema(module: unknown, base: DeclaredRegistry = plainRegistry): Schema {
  if (isTable(module)) {
    const { name } = base.table(module);
    throw invalid(
      `Expected a schema, but got the table "${name}". Pass { ${name} }, or the module from "import * as schema".`,
    );
  }
  const entries = typeof module === 'object' && module !== null ? Object.entries(module) : [];
  // A namespace can be exported whole: `export * as auth from './auth.js'`.
  const nested = entries.flatMap(([, value]) => (isPlainObject(value) ? Object.entries(value) : []));
  const all = [...entries, ...nested];
  const relations = all.flatMap(([, value]) => relationsOfExport(value));
  const values = all.map(([, value]) => value);
  const registry = new DeclaredRegistry(
    [...base.relations, ...relations],
    [...values.filter(isTable), ...base.known],
    tablesByName(all),
  );

  const byId = new Map<string, Table>();
  const exports = new Map<string, Table>();
  for (const [name, value] of all) {
    if (!isTable(value) || isRecordTable(registry.table(value))) continue;
    const table = entry(byId, registry.table(value).id, () => registry.table(value));
    if (!exports.has(name)) exports.set(name, table);
  }
  if (byId.size === 0) throw invalid('The schema holds no Drizzle table. Pass the module from "import * as schema".');
  return { registry, views: viewsIn(values), tables: [...byId.values()], exports };
}

export type AnySchema = Schema<TableRegistry>;

const qualifiedName = ({ schema, name, dialect }: Table): string => `${schema ?? dialect.defaultSchema}.${name}`;

/** The tables that a name may mean. A name without its schema counts only where it is not a whole SQL name. */
function candidatesFor({ tables, exports }: AnySchema, name: string): Table[] {
  const exported = exports.has(name) ? [exports.get(name)!] : [];
  const exact = tables.filter((table) => table.id === name || qualifiedName(table) === name);
  const loose = exact.length === 0 && exported.length > 0 ? tables.filter((table) => table.name === name) : [];
  return distinct([...exported, ...exact, ...loose]);
}

/** A name by which `findTable` finds this table, and no other. */
export function unambiguousName(schema: AnySchema, table: Table): string {
  return candidatesFor(schema, table.id).length > 1 ? qualifiedName(table) : table.id;
}

/** Finds a table by itself, its export name or its SQL name. */
export function findTable(schema: AnySchema, wanted: string | DrizzleTable, option: string): Table {
  const name = typeof wanted === 'string' ? wanted : schema.registry.table(wanted).id;
  const found =
    typeof wanted === 'string' ? candidatesFor(schema, name) : schema.tables.filter(({ id }) => id === name);
  if (found.length === 1) return found[0]!;
  if (found.length > 1) {
    const names = found.map((table) => `"${qualifiedName(table)}"`).join(' or ');
    throw invalid(`${option} names "${name}", which could mean ${names}. Write one of those.`);
  }
  const hint = didYouMean(name, [...schema.exports.keys(), ...schema.tables.map((table) => table.id)]);
  throw new FurrowError('UNKNOWN_TABLE', `${option} names "${name}", which is not a table of the schema.${hint}`);
}

/** The schema, with its tables as another registry models them. */
export function remodel<Registry extends TableRegistry>(
  { views, tables, exports }: AnySchema,
  registry: Registry,
): Schema<Registry> {
  const remodelled = ({ drizzle }: Table): Table => registry.table(drizzle);
  return {
    registry,
    views,
    tables: tables.map(remodelled),
    exports: new Map([...exports].map(([name, table]) => [name, remodelled(table)])),
  };
}

/** The materialised views of the schema that was passed to `drizzle()`. */
export function viewsOf(db: object): ViewName[] {
  return viewsIn(Object.values((db as Internal)._?.fullSchema ?? {}));
}
