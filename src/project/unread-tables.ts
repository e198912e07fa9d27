// Tables in the sub-folders of a schema folder, which drizzle-kit does not read.
import { readFileSync } from 'node:fs';
import { baseNameOf, isTable } from '../schema/internals.js';
import { importsOf } from './imports.js';
import type { Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';

/** `export const users = pgTable('users'`, also through a Postgres schema or a table creator. */
const DECLARATION =
  /(?:^|(?<=;)(?<!\/\/.*))[ \t]*(?:export\s+)?(?:const|let|var)\s+([\w$]+)[^=;]*=\s*[\w$.()'"]*[tT]able(?:\.withRLS|WithRLS)?\s*\(\s*(?:['"`]([^'"`]+)['"`]|[\w$.]+\s*,)/gm;

export interface UnreadTable {
  readonly name: string;
  readonly file: string;
}

function reachedFrom(files: readonly string[]): Set<string> {
  const reached = new Set(files);
  for (const file of reached) for (const other of importsOf(file, readFileSync(file, 'utf8'))) reached.add(other);
  return reached;
}

/** Those that no schema file exports. Their files are searched and not run, since they are no part of the schema. */
export async function unreadTables({ schemaFiles, nestedFiles }: Project): Promise<UnreadTable[]> {
  const declared = nestedFiles.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(DECLARATION)].map(([, variable = '', name]) => ({ variable, name, file })),
  );
  if (declared.length === 0) return [];
  // A command that needs the schema will say why it does not load.
  const module = await loadSchemaFiles(schemaFiles).catch(() => undefined);
  if (!module) return [];
  const tables = Object.entries(module.exports).flatMap(([key, value]) =>
    isTable(value) ? [{ key, name: baseNameOf(value) }] : [],
  );
  const reached = reachedFrom(schemaFiles);
  return declared
    .filter(({ variable, name, file }) =>
      tables.every((table) =>
        name === undefined
          ? table.key !== variable
          : table.name !== name || (table.key !== variable && !reached.has(file)),
      ),
    )
    .map(({ variable, name = variable, file }) => ({ name, file }));
}
