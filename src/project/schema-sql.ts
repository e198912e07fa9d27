// Asks the project's drizzle-kit for the SQL that creates a schema. It is given no credentials, and opens no database.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { Connector, KitApi } from '../database/connector.js';
import type { Internal } from '../schema/internals.js';
import { isPlainObject } from '../support/arguments.js';
import { distinct, processWide } from '../support/collections.js';
import { errorIn, FurrowError } from '../support/errors.js';
import { importByName } from '../support/imports.js';

export interface SchemaRequest {
  readonly schema: object;
  readonly casing: string | undefined;
  /** The folders that drizzle-kit may be installed for. */
  readonly folders: readonly string[];
}

function fileOf(specifier: string, folders: readonly string[]): string | undefined {
  for (const folder of folders) {
    try {
      return createRequire(join(folder, 'package.json')).resolve(specifier);
    } catch {
      // The next folder may have it.
    }
  }
  return undefined;
}

function findKit({ push }: Connector, folders: readonly string[]): { api: KitApi; file: string } {
  for (const api of push.kits) {
    const file = fileOf(api.module, folders);
    if (file) return { api, file };
  }
  const advice = fileOf('drizzle-kit', folders)
    ? 'This version of drizzle-kit cannot do that. Upgrade it, or run "drizzle-kit generate".'
    : 'Install "drizzle-kit" in the project.';
  throw new FurrowError(
    'MISSING_DEPENDENCY',
    `Without migrations, the tables are made from the schema, by drizzle-kit. ${advice}`,
  );
}

const turns = processWide('drizzle-kit', () => ({ last: Promise.resolve() as Promise<unknown> }));

/**
 * Isolates drizzle-kit, which prints a schema's faults and exits, and adds enumerable methods to arrays and strings
 * that would show in the application's `for…in`. Calls run one at a time, so that each undoes its own changes.
 */
function contained<T>(work: () => Promise<T>): Promise<T> {
  const run = async (): Promise<T> => {
    const printed: unknown[] = [];
    const prototypes = [Array.prototype, String.prototype].map((owner) => ({ owner, known: Object.keys(owner) }));
    const [{ log }, { exit }] = [console, process as Pick<NodeJS.Process, 'exit'>];
    Object.assign(console, { log: (...parts: unknown[]) => void printed.push(...parts) });
    Object.assign(process, {
      exit() {
        throw new Error(stripVTControlCharacters(printed.join(' ')).replace(/\s+/g, ' ').trim());
      },
    });
    try {
      return await work();
    } finally {
      Object.assign(console, { log });
      Object.assign(process, { exit });
      for (const { owner, known } of prototypes)
        for (const name of Object.keys(owner).filter((one) => !known.includes(one)))
          Object.defineProperty(owner, name, { enumerable: false });
    }
  };
  return (turns.last = turns.last.then(run, run)) as Promise<T>;
}

/** Each once, since drizzle-kit takes a table with two names for two tables. A namespace counts, as in `readSchema`. */
function declarationsOf(schema: object): object {
  const values = Object.values(schema).flatMap((value) => (isPlainObject(value) ? Object.values(value) : [value]));
  return { ...distinct(values).filter((value) => !isPlainObject(value)) };
}

export async function schemaSql(connector: Connector, { schema, casing, folders }: SchemaRequest): Promise<string[]> {
  const { api, file } = findKit(connector, folders);
  try {
    return await contained(async () => {
      // This resolves to the CommonJS build where there are two. The ESM build of 0.31 does not load.
      const module = await importByName<Internal>(pathToFileURL(file).href);
      const kit = module.default ?? module;
      const empty = await api.snapshot(kit, {}, casing);
      return api.difference(kit, empty, await api.snapshot(kit, declarationsOf(schema), casing));
    });
  } catch (error) {
    throw errorIn('drizzle-kit could not turn the schema into SQL', error, 'INVALID_CONFIG');
  }
}
