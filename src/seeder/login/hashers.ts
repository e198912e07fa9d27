// Hashes the login's password as the application would, with the library that the project has.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Database } from '../../database/database.js';
import type { Algorithm } from '../../meaning/accounts/schemes.js';
import type { Internal } from '../../schema/internals.js';
import { invalid } from '../../support/arguments.js';
import { distinct } from '../../support/collections.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { importByName } from '../../support/imports.js';
import { concealed, type Hash } from './options.js';

interface Library {
  readonly algorithm: Algorithm;
  readonly name: string;
  readonly entry?: string;
  hash(module: Internal, password: string): Promise<string>;
}

const BCRYPT_COST = 10;

const LIBRARIES: readonly Library[] = [
  {
    algorithm: 'Better Auth',
    name: 'better-auth',
    entry: 'better-auth/crypto',
    hash: (module, password) => module.hashPassword(password),
  },
  ...['bcrypt', 'bcryptjs', 'bcrypt-ts', '@node-rs/bcrypt'].map((name): Library => ({
    algorithm: 'bcrypt',
    name,
    hash: (module, password) => module.hash(password, BCRYPT_COST),
  })),
  ...['argon2', '@node-rs/argon2'].map((name): Library => ({
    algorithm: 'argon2',
    name,
    hash: (module, password) => module.hash(password),
  })),
];

function upFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...upFrom(dirname(folder))];
}

/** The libraries that the nearest package to name any of them depends on. One that is only hoisted is another's. */
function declaredBy(root: string, libraries: readonly Library[]): Library[] {
  for (const file of upFrom(root)
    .map((folder) => join(folder, 'package.json'))
    .filter(existsSync)) {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
    const found = libraries.filter(({ name }) => name in { ...dependencies, ...devDependencies });
    if (found.length > 0) return found;
  }
  return [];
}

function locate(root: string, { name, entry = name }: Library): string | undefined {
  try {
    return pathToFileURL(createRequire(join(root, 'package.json')).resolve(entry)).href;
  } catch (error) {
    // A package for `import` alone.
    return (error as { code?: string }).code === 'ERR_PACKAGE_PATH_NOT_EXPORTED' ? entry : undefined;
  }
}

const ADVICE = "Set hash, in furrow.config.ts or in login, to the application's own function.";

export interface Hasher {
  readonly name: string;
  readonly hash: Hash;
}

/** `column` names where the hash will be stored. */
export async function findHasher(
  database: Database,
  root: string,
  algorithms: readonly Algorithm[],
  column: string,
): Promise<Hasher> {
  const installed = LIBRARIES.filter((library) => algorithms.includes(library.algorithm) && locate(root, library));
  const declared = declaredBy(root, installed);
  // Where the tables leave no choice, any copy will do.
  const candidates = declared.length > 0 || algorithms.length > 1 ? declared : installed;
  if (distinct(candidates.map(({ algorithm }) => algorithm)).length > 1) {
    const names = candidates.map(({ name }) => name).join(' and ');
    throw new FurrowError(
      'INVALID_CONFIG',
      `The project has ${names}, so furrow cannot tell which hashes ${column}. ${ADVICE}`,
    );
  }
  const [library] = candidates;
  if (library) {
    const module = await importByName<Internal>(locate(root, library)!).catch((error: unknown) => {
      throw new FurrowError(
        'MISSING_DEPENDENCY',
        `furrow cannot load ${library.name}: ${messageOf(error)}. ${ADVICE}`,
        { cause: error },
      );
    });
    return { name: library.name, hash: (password) => library.hash({ ...module.default, ...module }, password) };
  }
  const inDatabase = algorithms.includes('bcrypt')
    ? await database.adapter.bcrypt?.(database.connection, BCRYPT_COST)
    : undefined;
  if (inDatabase) return { name: 'pgcrypto', hash: inDatabase };
  const wanted = algorithms.includes('Better Auth')
    ? 'better-auth'
    : algorithms.includes('argon2')
      ? 'bcrypt or argon2 library'
      : 'bcrypt library';
  throw new FurrowError(
    'MISSING_DEPENDENCY',
    `furrow cannot hash a password for ${column}: the project has no ${wanted}. ${ADVICE}`,
  );
}

export async function hashWith(hash: Hash, password: string): Promise<string> {
  const hashed: unknown = await (async () => hash(password))().catch((error: unknown) => {
    // Without its cause, which may hold the password in any form.
    throw new FurrowError('INVALID_CONFIG', `Hashing the login's password: ${concealed(messageOf(error), password)}`);
  });
  if (typeof hashed === 'string' && hashed !== '') return hashed;
  throw invalid(
    `hash must return a text, but returned ${hashed === '' ? 'an empty one' : `a value of type ${typeof hashed}`}.`,
  );
}
