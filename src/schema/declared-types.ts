// What the columns' `$type<…>()` calls say. They leave no trace at run time, so `project/types` reads them from the source.
import { entry, processWide } from '../support/collections.js';
import { internal, type Internal, isTable, tableOfColumn } from './internals.js';
import type { Column } from './model.js';

export interface DeclaredType {
  /** The type argument, for messages. */
  readonly text: string;
  /** A JSON Schema. What could not be read of the type is left open in it. */
  readonly schema: unknown;
  /** Whether all of it could be read. */
  readonly isResolved: boolean;
  /** Whether a plain literal is not of this type, as with an `enum`. */
  readonly isNominal: boolean;
}

/** A table as its source declares it. */
export interface DeclaredTable {
  /** Its file and variable. Reading the same origin again replaces this entry. */
  readonly origin: string;
  /** Without a table creator's prefix. If the source computes the name, a text that may be part of it. */
  readonly name: string;
  readonly isNameExact: boolean;
  readonly schema?: string;
  /** The properties that it is sure to have. */
  readonly properties: readonly string[];
  readonly hasMoreProperties: boolean;
  readonly types: Readonly<Record<string, DeclaredType>>;
}

const state = processWide('declared-types', () => ({ tables: [] as readonly DeclaredTable[] }));

export function declareTables(tables: readonly DeclaredTable[]): void {
  const origins = new Set(tables.map(({ origin }) => origin));
  const next = [...tables, ...state.tables.filter(({ origin }) => !origins.has(origin))];
  if (JSON.stringify(next) !== JSON.stringify(state.tables)) state.tables = next;
}

/** A cache of something that depends on declared types. It is made anew once more of them are declared. */
export function untilTypesChange<T>(make: () => T): () => T {
  let [tables, value] = [state.tables, make()];
  return () => {
    if (tables !== state.tables) [tables, value] = [state.tables, make()];
    return value;
  };
}

/** By name and properties, since a test runner or a bundler evaluates the schema's files into objects of its own. */
function declarationOf(table: object): DeclaredTable | undefined {
  const name: string = internal(table, 'BaseName');
  const schema: string | undefined = internal(table, 'Schema');
  const columns: object = internal(table, 'Columns');
  const count = Object.keys(columns).length;
  const alike = state.tables.filter(
    (one) =>
      (one.isNameExact ? one.name === name : true) &&
      (one.schema === undefined || one.schema === (schema ?? 'public')) &&
      (one.hasMoreProperties || one.properties.length === count) &&
      one.properties.every((property) => Object.hasOwn(columns, property)),
  );
  const named = alike.filter((one) => name.includes(one.name)).sort((a, b) => b.name.length - a.name.length);
  return named[0] ?? (alike.length === 1 && !alike[0]!.hasMoreProperties ? alike[0] : undefined);
}

function typesByColumn(table: object): Map<object, DeclaredType> {
  const types = Object.entries(declarationOf(table)?.types ?? {});
  const columns: Internal = internal(table, 'Columns');
  return new Map(types.map(([property, type]) => [columns[property], type]));
}

const found = untilTypesChange(() => new WeakMap<object, Map<object, DeclaredType>>());

/** Looks up by the Drizzle column alone, so every model of that column has the same type. */
export function declaredTypeOf({ drizzle }: Column): DeclaredType | undefined {
  const table = state.tables.length > 0 && tableOfColumn(drizzle);
  return isTable(table) ? entry(found(), table, () => typesByColumn(table)).get(drizzle) : undefined;
}
