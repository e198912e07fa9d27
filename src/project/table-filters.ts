// drizzle-kit's options for the tables that a project does not manage.
import { minimatch } from 'minimatch';
import type { Connector } from '../database/connector.js';
import type { Table } from '../schema/model.js';
import { show } from '../support/arguments.js';

type Patterns = string | readonly string[] | undefined;

export interface TableFilters {
  readonly schemaFilter?: Patterns;
  readonly tablesFilter?: Patterns;
  readonly extensionsFilters?: Patterns;
}

const listOf = (patterns: Patterns): string[] => [patterns || []].flat();

/** A filter that could not be read would let every table be emptied. */
export function filterFaults(filters: TableFilters): string[] {
  return Object.entries(filters)
    .filter(([, patterns]) => listOf(patterns).some((pattern) => typeof pattern !== 'string'))
    .map(([name, patterns]) => `${name} must be a string or an array of strings, but is ${show(patterns)}.`);
}

/** A name must fit one of the plain patterns, if there are any, and none of those after a `!`. */
function passes(name: string, patterns: Patterns): boolean {
  const fits = (pattern: string): boolean => pattern === name || minimatch(name, pattern);
  const exclusions = listOf(patterns).filter((pattern) => pattern.startsWith('!'));
  const inclusions = listOf(patterns).filter((pattern) => !pattern.startsWith('!'));
  return exclusions.every(fits) && (inclusions.length === 0 || inclusions.some(fits));
}

export function tableFilter(
  { schemaFilter, tablesFilter, extensionsFilters }: TableFilters,
  { defaultSchema, extensionTables }: Connector,
): (table: Pick<Table, 'schema' | 'name'>) => boolean {
  const ofExtensions = listOf(extensionsFilters).flatMap((extension) => extensionTables[extension] ?? []);
  return ({ schema = defaultSchema, name }) =>
    (schema === undefined || passes(schema, schemaFilter)) &&
    passes(name, tablesFilter) &&
    !ofExtensions.includes(name);
}
