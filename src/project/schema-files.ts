import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { globSync } from 'glob';
import { isRelationsConfig } from '../schema/relations.js';
import { distinct } from '../support/collections.js';
import { loadKitModule, loadModule, SOURCE_FILE } from './modules.js';

const isFolder = (path: string): boolean | undefined => statSync(path, { throwIfNoEntry: false })?.isDirectory();

/** By its calls too, since `product.spec.ts` may declare a table. */
function isTest(file: string): boolean {
  return (
    /\.(test|spec)\.\w+$/.test(file) && /^\s*(await )?(describe|suite|test|it)[.(]/m.test(readFileSync(file, 'utf8'))
  );
}

function pathsMatching(pattern: string, root: string): string[] {
  const matches = globSync(pattern, { cwd: root, absolute: true }).sort();
  // A path may hold brackets or parentheses, as Next.js routes do.
  return matches.length > 0 ? matches : [resolve(root, pattern)];
}

const sourcesAmong = (paths: readonly string[]): string[] =>
  distinct(paths).filter((file) => SOURCE_FILE.test(file) && isFolder(file) === false && !isTest(file));

/** The files that drizzle-kit's `schema` option means. A folder means its own files, and not those of its folders. */
export function findSchemaFiles(patterns: readonly string[], root: string): string[] {
  const files = patterns
    .flatMap((pattern) => pathsMatching(pattern, root))
    .flatMap((path) =>
      isFolder(path)
        ? readdirSync(path)
            .sort()
            .map((name) => join(path, name))
        : [path],
    );
  return sourcesAmong(files);
}

/** The files further down in those folders, which the option does not mean. */
export function findNestedFiles(patterns: readonly string[], root: string): string[] {
  const files = patterns
    .flatMap((pattern) => pathsMatching(pattern, root))
    .filter((path) => isFolder(path))
    .flatMap((cwd) => globSync('*/**/*', { cwd, absolute: true, ignore: '**/node_modules/**' }).sort());
  const read = new Set(findSchemaFiles(patterns, root));
  return sourcesAmong(files).filter((file) => !read.has(file));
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
  for (const file of files)
    for (const [name, value] of Object.entries(await loadKitModule(file))) add(file, name, value);
  for (const file of findRelationsFiles(files)) {
    for (const [name, value] of Object.entries(await loadModule(file)))
      if (isRelationsConfig(value)) add(file, name, value);
  }
  return { exports, origins };
}
