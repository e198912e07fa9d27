// Wrangler keeps each local D1 database in a plain SQLite file.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Location } from '../connector.js';

const STATE = '.wrangler/state/v3/d1/miniflare-D1DatabaseObject';
const CONFIGS = ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml'];
const MIGRATE = 'npx wrangler d1 migrations apply <database> --local';

/** Its state is beside its configuration. Above that, or above the repository, it would be another project's. */
function stateFolder(folder: string): string {
  const isLast =
    dirname(folder) === folder || [STATE, ...CONFIGS, '.git'].some((name) => existsSync(join(folder, name)));
  return isLast ? join(folder, STATE) : stateFolder(dirname(folder));
}

export function locateLocalD1(folder: string): Omit<Location, 'drivers'> {
  const state = stateFolder(folder);
  const names = existsSync(state) ? readdirSync(state).filter((name) => /^[\da-f]+\.sqlite$/.test(name)) : [];
  const [path, ...others] = names.sort().map((name) => join(state, name));
  if (path && others.length === 0) return { credentials: { url: path }, path, migrateCommand: MIGRATE };
  const fault = path
    ? `Wrangler has ${names.length} local D1 databases. Pass one as --url:\n  ${[path, ...others].join('\n  ')}`
    : `Wrangler has no local D1 database yet. Run "${MIGRATE}", or pass its file as --url. For the remote one, use "furrow export".`;
  return { credentials: {}, fault, migrateCommand: MIGRATE };
}
