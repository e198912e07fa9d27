// The postgres.js that comes with furrow, for a project that has no driver. It is installed under another name, since
// drizzle-kit would take a hoisted "postgres" before the project's Neon or Vercel driver.
import Module from 'node:module';
import type { Internal } from '../../schema/internals.js';
import { importByName } from '../../support/imports.js';

export const OWN_POSTGRES = 'furrow-postgres';

type Context = { parentURL?: string };
type Resolve = (specifier: string, context: Context, next: (specifier: string, context: Context) => unknown) => unknown;

const loader = Module as unknown as { registerHooks?(hooks: { resolve: Resolve }): void };

const IN_DRIZZLE = /\/drizzle-orm\/postgres-js\//;

const resolve: Resolve = (specifier, context, next) =>
  specifier === 'postgres' && IN_DRIZZLE.test(context.parentURL ?? '')
    ? next(OWN_POSTGRES, { ...context, parentURL: import.meta.url })
    : next(specifier, context);

const asyncHooks = (): string => `export const resolve = (specifier, context, next) =>
  specifier === 'postgres' && ${IN_DRIZZLE}.test(context.parentURL ?? '')
    ? next('${OWN_POSTGRES}', { ...context, parentURL: ${JSON.stringify(import.meta.url)} })
    : next(specifier, context);`;

let isRedirected = false;

/** Drizzle's module for it imports "postgres", and gets this one from now on. Nothing where Node's hooks have no say. */
export async function loadOwnPostgres(): Promise<Internal> {
  if (process.versions.bun || 'jest' in import.meta) return undefined;
  if (!isRedirected) {
    // Node 20 has only register(), which Node 26 warns of.
    if (loader.registerHooks) loader.registerHooks({ resolve });
    else Module.register(`data:text/javascript,${encodeURIComponent(asyncHooks())}`);
    isRedirected = true;
  }
  return importByName(OWN_POSTGRES);
}
