import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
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

export interface SchemaModule {
  /** The exports of all the files together. */
  readonly exports: Record<string, unknown>;
  /** The file and the name that each export was first found under. */
  readonly origins: ReadonlyMap<unknown, { file: string; name: string }>;
}

export async function loadSchemaFiles(files: readonly string[]): Promise<SchemaModule> {
  const exports: Record<string, unknown> = {};
  const origins = new Map<unknown, { file: string; name: string }>();
  for (const file of files) {
    for (const [name, value] of Object.entries(await loadModule(file))) {
      if (!origins.has(value)) origins.set(value, { file, name });
      // Two files may export different tables under one name, and neither may be lost.
      let free = name;
      for (let n = 2; Object.hasOwn(exports, free) && exports[free] !== value; n++) free = `${name}${n}`;
      exports[free] = value;
    }
  }
  return { exports, origins };
}
