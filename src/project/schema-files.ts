import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isRelationsConfig } from '../schema/relations.js';
import { distinct } from '../support/collections.js';
import { sourceFiles } from './folders.js';
import { loadModule, SOURCE_FILE } from './modules.js';

/** The files that drizzle-kit's `schema` option means: files, folders and globs. */
export function findSchemaFiles(patterns: readonly string[], root: string): string[] {
  const paths = patterns.flatMap((pattern) => {
    const path = resolve(root, pattern);
    // A path may hold brackets or parentheses, as Next.js routes do.
    return existsSync(path)
      ? [path]
      : globSync(pattern, {
          cwd: root,
          absolute: true,
          onlyFiles: false,
          expandDirectories: false,
          ignore: ['**/node_modules/**'],
        }).sort();
  });
  const files = paths.flatMap((path) =>
    statSync(path).isDirectory() ? sourceFiles(path).map(({ file }) => file) : [resolve(path)],
  );
  return distinct(files.filter((file) => SOURCE_FILE.test(file) && !/\.(test|spec)\.\w+$/.test(file)));
}

/**
 * Drizzle 1.0's `defineRelations()` usually lives in a `relations.ts` that drizzle-kit is not told of, beside the
 * schema's file or its `schema` folder.
 */
function findRelationsFiles(schemaFiles: readonly string[]): string[] {
  const folders = schemaFiles
    .map((file) => dirname(file))
    .flatMap((folder) => (/^schemas?$/.test(basename(folder)) ? [folder, dirname(folder)] : [folder]));
  return distinct(folders)
    .flatMap((folder) => ['ts', 'mts', 'js', 'mjs'].map((extension) => join(folder, `relations.${extension}`)))
    .filter((file) => !schemaFiles.includes(file) && existsSync(file))
    .filter((file) => readFileSync(file, 'utf8').includes('defineRelations'));
}

export interface SchemaModule {
  /** The exports of all the files together. */
  readonly exports: Record<string, unknown>;
  /** The file and the name that each export was first found under. */
  readonly origins: ReadonlyMap<unknown, { file: string; name: string }>;
}

export async function loadSchemaFiles(files: readonly string[]): Promise<SchemaModule> {
  const exports: Record<string, unknown> = {};
  const origins = new Map<unknown, { file: string; name: string }>();
  const add = (file: string, name: string, value: unknown): void => {
    if (!origins.has(value)) origins.set(value, { file, name });
    // Two files may export different tables under one name, and neither may be lost.
    let free = name;
    for (let n = 2; Object.hasOwn(exports, free) && exports[free] !== value; n++) free = `${name}${n}`;
    exports[free] = value;
  };
  for (const file of files) for (const [name, value] of Object.entries(await loadModule(file))) add(file, name, value);
  for (const file of findRelationsFiles(files)) {
    for (const [name, value] of Object.entries(await loadModule(file)))
      if (isRelationsConfig(value)) add(file, name, value);
  }
  return { exports, origins };
}
