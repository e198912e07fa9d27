import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findUp } from './modules.js';

const IMPORTS = /\b(?:from|import|require|URL)\s*\(?\s*['"]((?:\.{1,2}|[@~])\/[^'"]+|[\w-]+\.\w+)['"]/g;
const ENDINGS = ['', '.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '/index.ts', '/index.js'];

export const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** The project's files that a source file names: by relative path, or by the usual `@/` and `~/` aliases. */
export function importsOf(file: string, text: string): string[] {
  const root = dirname(findUp(dirname(file), ['package.json']) ?? file);
  return [...text.matchAll(IMPORTS)].flatMap(([, specifier = '']) => {
    const bases = /^[@~]/.test(specifier)
      ? [root, join(root, 'src')].map((base) => join(base, specifier.slice(2)))
      : [resolve(dirname(file), specifier)];
    const stems = bases.flatMap((base) => [base, base.replace(/\.[cm]?js$/, '')]);
    return stems.flatMap((stem) => ENDINGS.map((ending) => stem + ending)).find(isFile) ?? [];
  });
}
