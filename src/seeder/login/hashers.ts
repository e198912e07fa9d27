// Hashes a password with a given algorithm: by the project's library, or else by furrow's own means.
import { pbkdf2Sync, randomBytes, scryptSync } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Internal } from '../../schema/internals.js';
import { invalid } from '../../support/arguments.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { upFrom } from '../../support/folders.js';
import { importByName } from '../../support/imports.js';
import type { Algorithm } from './auth-source.js';
import { concealed, type Hash } from './options.js';

export interface Hasher {
  /** As the report names it. */
  readonly name: string;
  readonly hash: Hash;
}

interface Library {
  readonly algorithm: Algorithm;
  readonly name: string;
  readonly entry?: string;
  hash(module: Internal, password: string): Promise<string>;
}

const BCRYPT_COST = 10;
/** Django reads the number of rounds from the hash, and raises it at the first sign-in. */
const PBKDF2_ROUNDS = 100_000;

/**
 * bcrypt's `2a` and `2b` differ only for passwords over 255 bytes. Every library reads `2a`, and pgcrypto does not read
 * `2b`.
 */
const asVersion2a = (hash: string): string => hash.replace(/^\$2b\$/, () => '$2a$');

const byDefault: Library['hash'] = (module, password) => module.hash(password);

export const HASH_LIBRARIES: readonly Library[] = [
  {
    algorithm: 'Better Auth',
    name: 'better-auth',
    entry: 'better-auth/crypto',
    hash: (module, password) => module.hashPassword(password),
  },
  ...['bcrypt', 'bcryptjs', 'bcrypt-ts'].map((name): Library => ({
    algorithm: 'bcrypt',
    name,
    hash: async (module, password) => asVersion2a(await module.hash(password, BCRYPT_COST)),
  })),
  // No cost is passed: version 1 takes it as a number, and version 2 in an object.
  { algorithm: 'bcrypt', name: '@node-rs/bcrypt', hash: byDefault },
  ...['argon2', '@node-rs/argon2'].map((name): Library => ({ algorithm: 'argon2', name, hash: byDefault })),
];

const BUILT_IN: Partial<Record<Algorithm, Hasher>> = {
  bcrypt: {
    name: 'bcrypt',
    async hash(password) {
      const { hash } = await importByName<typeof import('bcryptjs')>('bcryptjs');
      return asVersion2a(await hash(password, BCRYPT_COST));
    },
  },
  PBKDF2: {
    name: 'pbkdf2_sha256',
    hash(password) {
      const salt = randomBytes(11).toString('hex');
      const key = pbkdf2Sync(password, salt, PBKDF2_ROUNDS, 32, 'sha256');
      return ['pbkdf2_sha256', PBKDF2_ROUNDS, salt, key.toString('base64')].join('$');
    },
  },
  'Better Auth': {
    name: 'scrypt',
    hash(password) {
      const salt = randomBytes(16).toString('hex');
      const key = scryptSync(password.normalize('NFKC'), salt, 64, { N: 16384, r: 16, p: 1, maxmem: 2 ** 26 });
      return `${salt}:${key.toString('hex')}`;
    },
  },
};

export const HASH_ADVICE = "Set hash, in furrow.config.ts or in login, to the application's own function.";

function locate(folder: string, { name, entry = name }: Library): string | undefined {
  try {
    return pathToFileURL(createRequire(join(folder, 'package.json')).resolve(entry)).href;
  } catch (error) {
    // The package has only an `import` entry, which `require` cannot resolve.
    return (error as { code?: string }).code === 'ERR_PACKAGE_PATH_NOT_EXPORTED' ? entry : undefined;
  }
}

export const installedLibraries = (folder: string, algorithms: readonly Algorithm[]): Library[] =>
  HASH_LIBRARIES.filter((library) => algorithms.includes(library.algorithm) && locate(folder, library));

/**
 * The hash libraries listed by the nearest package.json that lists any. One that is only hoisted belongs to another
 * package.
 */
export function declaredLibraries(root: string, algorithms: readonly Algorithm[]): Library[] {
  const installed = installedLibraries(root, algorithms);
  const files = upFrom(root).map((folder) => join(folder, 'package.json'));
  for (const file of files.filter(existsSync)) {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
    const found = installed.filter(({ name }) => name in { ...dependencies, ...devDependencies });
    if (found.length > 0) return found;
  }
  return [];
}

/** A hasher from a library that `folder` can load, preferably the one called `name`. `column` is for error messages. */
export async function hasherFor(algorithm: Algorithm, column: string, folder: string, name?: string): Promise<Hasher> {
  const libraries = [...declaredLibraries(folder, [algorithm]), ...installedLibraries(folder, [algorithm])];
  const library = libraries.find((one) => one.name === name) ?? libraries[0];
  const builtIn = BUILT_IN[algorithm];
  if (!library) {
    if (builtIn) return builtIn;
    const message = `furrow cannot hash a password for ${column}: the project has no ${algorithm} library. ${HASH_ADVICE}`;
    throw new FurrowError('MISSING_DEPENDENCY', message);
  }
  try {
    const module = await importByName<Internal>(locate(folder, library)!);
    return { name: library.name, hash: (password) => library.hash({ ...module.default, ...module }, password) };
  } catch (error) {
    if (builtIn) return builtIn;
    const message = `furrow cannot load ${library.name}: ${messageOf(error)}. ${HASH_ADVICE}`;
    throw new FurrowError('MISSING_DEPENDENCY', message, { cause: error });
  }
}

export async function hashWith(hash: Hash, password: string): Promise<string> {
  const hashed: unknown = await (async () => hash(password))().catch((error: unknown) => {
    // The cause is left out, since it may hold the password in any form.
    throw new FurrowError('INVALID_CONFIG', `Hashing the login's password: ${concealed(messageOf(error), password)}`);
  });
  if (typeof hashed === 'string' && hashed !== '') return hashed;
  throw invalid(
    `hash must return a text, but returned ${hashed === '' ? 'an empty one' : `a value of type ${typeof hashed}`}.`,
  );
}
