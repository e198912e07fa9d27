import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { importByName } from '../../support/imports.js';

/** pgvector has been part of PGlite, and is now a package of its own. */
const VECTOR = ['@electric-sql/pglite/vector', '@electric-sql/pglite-pgvector'];

function fileOf(specifier: string): string | undefined {
  try {
    return createRequire(import.meta.url).resolve(specifier);
  } catch {
    return undefined;
  }
}

/**
 * CREATE EXTENSION finds only the extensions that PGlite was started with. A migration may ask for any, so all are
 * loaded.
 */
export async function pgliteExtensions(): Promise<object> {
  const sample = fileOf('@electric-sql/pglite/contrib/citext');
  const files = sample ? readdirSync(dirname(sample)).filter((file) => file.endsWith('.js')) : [];
  const shipped = files.map((file) => `@electric-sql/pglite/contrib/${file.slice(0, -'.js'.length)}`);
  const specifiers = [...shipped, ...VECTOR.filter(fileOf)];
  return Object.assign({}, ...(await Promise.all(specifiers.map((name) => importByName<object>(name)))));
}
