// tsx reads one tsconfig. In Nuxt 4 and Vite's templates that one is empty, and only refers to those that have the aliases.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type ts from 'typescript';
import { type Compiler, loadCompiler } from '../types/compiler.js';
import type { Fallback } from './fallbacks.js';

type ReadConfig = (file: string) => ts.ParsedCommandLine;

/** Its options and references, without a search for its files. */
export function readTsconfig(compiler: Compiler, file: string): ts.ParsedCommandLine {
  const { config = {} } = compiler.readConfigFile(file, compiler.sys.readFile);
  const host = { ...compiler.sys, readDirectory: () => [] };
  return compiler.parseJsonConfigFileContent(config, host, dirname(file), undefined, file);
}

/** A tsconfig, and then those that it refers to, however far. */
export function withReferences(compiler: Compiler, tsconfig: string, read: ReadConfig): string[] {
  const files = new Set([tsconfig]);
  for (const file of files)
    for (const reference of read(file).projectReferences ?? [])
      files.add(compiler.resolveProjectReferencePath(reference));
  return [...files];
}

function aliasesOf({ options: { paths = {}, baseUrl, pathsBasePath } }: ts.ParsedCommandLine): Fallback[] {
  const base = baseUrl ?? String(pathsBasePath);
  const headLength = (pattern: string): number => (pattern.includes('*') ? pattern.indexOf('*') : Number.MAX_VALUE);
  return Object.entries(paths)
    .sort(([a], [b]) => headLength(b) - headLength(a))
    .concat(baseUrl ? [['*', ['*']]] : [])
    .flatMap(([pattern, targets]) => targets.map((to) => ({ pattern, url: pathToFileURL(resolve(base, to)).href })));
}

/**
 * The path aliases of the referenced tsconfigs. A file first tries those of the tsconfig that includes its folder.
 * Seeders are often in no tsconfig, so all the other aliases follow.
 */
export function referencedAliases(tsconfig: string | undefined): Fallback[] {
  // Most projects have no references, and need not wait for the compiler.
  if (!tsconfig || !existsSync(tsconfig) || !readFileSync(tsconfig, 'utf8').includes('"references"')) return [];
  const compiler = loadCompiler();
  const read: ReadConfig = (file) => readTsconfig(compiler, file);
  const configs = withReferences(compiler, resolve(tsconfig), read).slice(1).map(read);
  const ofFolders = configs.flatMap((config) =>
    Object.keys(config.wildcardDirectories ?? {}).flatMap((folder) =>
      aliasesOf(config).map((alias) => ({ ...alias, under: pathToFileURL(join(folder, '/')).href })),
    ),
  );
  return [...ofFolders.sort((a, b) => b.under.length - a.under.length), ...configs.flatMap(aliasesOf)];
}
