// The postgres.js that comes with furrow, for a project that has no driver. It is installed under another name, since
// drizzle-kit would take a hoisted "postgres" before the project's Neon or Vercel driver.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Internal } from '../../schema/internals.js';
import { importByName } from '../../support/imports.js';

export const OWN_POSTGRES = 'furrow-postgres';

const IMPORT = /^(import\b[^'";]*)["']([^'"]+)["']/gm;

/**
 * One file of Drizzle's imports "postgres", and uses it only when it is given no client. This loads a copy of that
 * file without the import. All else that it imports is the project's own Drizzle.
 */
function loadDrizzleDriver(): Promise<Internal> {
  const required = createRequire(import.meta.url).resolve('drizzle-orm/postgres-js/driver');
  const file = pathToFileURL(required.replace(/\.cjs$/, '.js'));
  const source = readFileSync(file, 'utf8').replace(IMPORT, (statement, head: string, specifier: string) => {
    if (specifier === 'postgres') return '';
    return specifier.startsWith('.') ? head + JSON.stringify(new URL(specifier, file)) : statement;
  });
  const named = `${source.replace(/^\/\/# sourceMappingURL=.*/m, '')}\n//# sourceURL=${file}`;
  return importByName(`data:text/javascript,${encodeURIComponent(named)}`);
}

/**
 * The bundled driver, and Drizzle's module for it. Undefined under Bun, which has its own, and Jest, which imports only
 * files.
 */
export async function loadOwnPostgres(): Promise<[Internal, Internal] | undefined> {
  if (process.versions.bun || 'jest' in import.meta) return undefined;
  return Promise.all([importByName(OWN_POSTGRES), loadDrizzleDriver()]);
}
