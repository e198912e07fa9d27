import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type DeclaredTable, declareTables } from '../../schema/declared-types.js';
import { invalid, show } from '../../support/arguments.js';
import { messageOf } from '../../support/errors.js';
import { findConfig, locateConfigs } from '../config-files.js';
import { loadProject } from '../project.js';
import { findSchemaFiles } from '../schema-files.js';
import { cacheFile, readEntry, writeEntry } from './cache.js';
import { loadCompiler } from './compiler.js';
import { areUnchanged, InputRecorder, type Inputs } from './inputs.js';
import { mentionsTypes } from './mentions.js';
import { Programs } from './program.js';
import { TableFinder } from './table-finder.js';

function compile(files: readonly string[], recorder: InputRecorder): DeclaredTable[] {
  const compiler = loadCompiler();
  const programs = new Programs(compiler, files, recorder);
  const lean = programs.create('lean');
  const tables = new TableFinder(compiler, lean).tables();
  const isResolved = tables.every(({ types }) => Object.values(types).every((type) => type.isResolved));
  return isResolved ? tables : new TableFinder(compiler, programs.create('wide')).tables();
}

function readTables(files: readonly string[]): DeclaredTable[] {
  const file = cacheFile('types', dirname(files[0]!), files.join('\0'));
  const cached = readEntry<{ inputs: Inputs; tables: DeclaredTable[] }>(file);
  if (cached && areUnchanged(cached.inputs)) return cached.tables;
  const recorder = new InputRecorder();
  if (!mentionsTypes(files, recorder)) return [];
  const tables = compile(files, recorder);
  writeEntry(file, { inputs: recorder.inputs, tables });
  return tables;
}

/** Reads and declares the types of the tables in these files. Types never fail a run. */
export function loadTypesOf(files: readonly string[]): readonly DeclaredTable[] {
  try {
    const tables = files.length > 0 ? readTables(files) : [];
    declareTables(tables);
    return tables;
  } catch (error) {
    process.emitWarning(`furrow could not read the schema's $type<…>() calls, and goes without: ${messageOf(error)}`);
    return [];
  }
}

/**
 * The schema paths that are written as literals in the Drizzle configuration. For a caller that must not run that file,
 * which would load `.env`.
 */
export function spelledSchemaFiles(): string[] {
  const file = findConfig() && locateConfigs(undefined).drizzle;
  if (!file) return [];
  const values = readFileSync(file, 'utf8').match(/(?<=\bschema['"]?\s*:\s*)(\[[^\]]*\]|(['"`]).*?\2)/g) ?? [];
  const patterns = values.flatMap((value) => [...value.matchAll(/(['"`])(.+?)\1/g)].map((match) => match[2]!));
  return findSchemaFiles(patterns, dirname(file));
}

/**
 * Makes inferred values honour the schema's `$type<…>()` calls, for the rest of the process. The command and test
 * databases do this by themselves. Without `paths`, the files are those of `drizzle.config.*`.
 *
 * @example
 * await loadTypes();
 * await loadTypes('src/db/schema/*.ts');
 */
export async function loadTypes(paths?: string | URL | readonly (string | URL)[]): Promise<void> {
  if (paths === undefined) return void loadTypesOf((await loadProject({ needsCredentials: false })).schemaFiles);
  const patterns = [paths].flat().map((path) => (path instanceof URL ? fileURLToPath(path) : path));
  if (!patterns.every((pattern) => typeof pattern === 'string'))
    throw invalid(`loadTypes takes the paths of the schema's files, but got ${show(paths)}.`);
  const unmatched = patterns.find((pattern) => findSchemaFiles([pattern], process.cwd()).length === 0);
  if (unmatched !== undefined) throw invalid(`loadTypes finds no source file at ${show(unmatched)}.`);
  loadTypesOf(findSchemaFiles(patterns, process.cwd()));
}
