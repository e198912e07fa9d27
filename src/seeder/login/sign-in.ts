// Works out how the application lets people in, and refuses where that cannot be told.
import type { Database } from '../../database/database.js';
import { outsideIdOf, type Scheme } from '../../meaning/accounts/schemes.js';
import { label } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Algorithm, AuthSource, BetterAuthConfig, Hashing } from './auth-source.js';
import { declaredLibraries, HASH_ADVICE, type Hasher, hasherFor, installedLibraries } from './hashers.js';
import type { Hash } from './options.js';
import { storedAlgorithm } from './stored-hashes.js';

export interface SignInSettings {
  readonly hash?: Hash | undefined;
  /** The project's folder. */
  readonly root?: string | undefined;
  /** Reads the application's source, where that may be read. */
  readonly readAuth?: (() => AuthSource) | undefined;
}

export interface SignIn {
  /** None where people get in without a password. */
  readonly hasher: Hasher | undefined;
  /** Whether the password goes with the username, and not with the email. */
  readonly isByUsername?: boolean;
  /** Whether nothing shows that the application hashes in this way. */
  readonly isGuess?: boolean;
  /** What else a person must know to sign in. */
  readonly note?: string | undefined;
}

const OWN_ALGORITHMS: readonly Algorithm[] = ['bcrypt', 'argon2'];

const cannotTell = (column: Column, why: string, code: FurrowError['code'] = 'INVALID_CONFIG'): FurrowError =>
  new FurrowError(code, `furrow cannot tell how the application hashes ${label(column)}: ${why}. ${HASH_ADVICE}`);

const FOREIGN_HASHES = 'the stored hashes have a form that it does not know';

function hasherIn(hashings: readonly Hashing[], column: Column, root: string): Promise<Hasher> {
  const unknown = hashings.find(({ algorithm, isAltered }) => !algorithm || isAltered);
  if (unknown) throw cannotTell(column, `${unknown.place} hashes in a way of its own`);
  const [first] = hashings as [Hashing];
  const other = hashings.find(({ algorithm }) => algorithm !== first.algorithm);
  if (other) throw cannotTell(column, `${first.place} uses ${first.algorithm}, and ${other.place} ${other.algorithm}`);
  return hasherFor(first.algorithm!, label(column), first.library?.folder ?? root, first.library?.name);
}

async function betterAuthHasher(
  database: Database,
  column: Column,
  configs: readonly BetterAuthConfig[] | undefined,
  root: string,
): Promise<Hasher> {
  const hashings = configs?.flatMap(({ hashing }) => hashing ?? []) ?? [];
  if (hashings.length > 0) return hasherIn(hashings, column, root);
  const stored = await storedAlgorithm(database, column);
  if (stored === 'other') throw cannotTell(column, FOREIGN_HASHES);
  if (stored) return hasherFor(stored, label(column), root);
  if (installedLibraries(root, ['Better Auth']).length === 0)
    throw cannotTell(column, 'the project has no better-auth, and no hash is stored', 'MISSING_DEPENDENCY');
  const [rival] = configs ? declaredLibraries(root, OWN_ALGORITHMS) : [];
  if (rival) throw cannotTell(column, `it could not read Better Auth's options, and the project has ${rival.name} too`);
  return hasherFor('Better Auth', label(column), root);
}

async function underBetterAuth(
  database: Database,
  { username, password }: Scheme,
  { hash, root = process.cwd(), readAuth }: SignInSettings,
): Promise<SignIn> {
  const all = readAuth?.().betterAuth;
  // The username plugin takes a password even where `emailAndPassword` is off.
  const configs = all?.filter(({ hasPasswords, hasUsernames }) => hasPasswords !== false || (hasUsernames && username));
  if (all?.length && configs!.length === 0) {
    const ways = distinct(all.flatMap(({ otherWays }) => otherWays));
    const how = ways.length > 0 ? ` People get in with ${ways.join(' or ')}.` : '';
    return { hasher: undefined, note: `Better Auth takes no passwords, as ${all[0]!.place} sets it up.${how}` };
  }
  const hasher = hash ? { name: 'hash', hash } : await betterAuthHasher(database, password!, configs, root);
  const [config] = configs ?? [];
  if (!config || configs!.some(({ hasPasswords }) => hasPasswords)) return { hasher };
  if (config.hasPasswords === false) return { hasher, isByUsername: true };
  return {
    hasher,
    note: `That needs emailAndPassword.enabled to be true, which ${config.switchPlace} decides at run time.`,
  };
}

async function withOwnColumn(
  database: Database,
  { password, usualAlgorithm, hasSecondSalt }: Scheme,
  { root = process.cwd(), readAuth }: SignInSettings,
): Promise<SignIn> {
  const column = password!;
  const by = async (algorithm: Algorithm): Promise<SignIn> => ({
    hasher: await hasherFor(algorithm, label(column), root),
  });
  // The second salt stays empty, so appending it does not alter the password.
  const hashings = (readAuth?.().hashings ?? []).map((one) => (hasSecondSalt ? { ...one, isAltered: false } : one));
  const stored = await storedAlgorithm(database, column);
  if (stored === 'other') throw cannotTell(column, FOREIGN_HASHES);
  // A hash does not show its pepper, and the source tells where its library is.
  const relevant = hashings.filter(({ algorithm }) => !stored || algorithm === stored);
  if (relevant.length > 0) return { hasher: await hasherIn(relevant, column, root) };
  // Better Auth's form is a common one, and other applications use it with other settings.
  if (stored === 'Better Auth') throw cannotTell(column, FOREIGN_HASHES);
  if (stored) return by(stored);
  const declared = declaredLibraries(root, OWN_ALGORITHMS);
  if (distinct(declared.map(({ algorithm }) => algorithm)).length > 1)
    throw cannotTell(column, `the project has ${declared.map(({ name }) => name).join(' and ')}`);
  const algorithm = declared[0]?.algorithm ?? usualAlgorithm;
  if (algorithm) return by(algorithm);
  if (!(await database.adapter.checksBcrypt?.(database.connection)))
    throw cannotTell(
      column,
      'the project has no bcrypt or argon2 library, and no hash is stored',
      'MISSING_DEPENDENCY',
    );
  const note = `It works only if the application checks it with bcrypt, as pgcrypto's crypt() does. ${HASH_ADVICE}`;
  return { ...(await by('bcrypt')), isGuess: true, note };
}

function withoutPassword({ users, library }: Scheme): SignIn {
  const id = outsideIdOf(users);
  const note = id
    ? `People get in at another service. Put your own id there into ${label(id)}.`
    : library === 'Auth.js'
      ? 'People get in through Auth.js: ask for a link to that address, or use a provider that may link to it by email.'
      : 'People get in without one, as by a link or at another service. Use that address there.';
  return { hasher: undefined, note };
}

export async function findSignIn(database: Database, scheme: Scheme, settings: SignInSettings): Promise<SignIn> {
  const { password, library, isByUsername = false } = scheme;
  const { hash, root = process.cwd() } = settings;
  if (!password) return withoutPassword(scheme);
  if (library === 'Better Auth') return underBetterAuth(database, scheme, settings);
  if (hash) return { hasher: { name: 'hash', hash }, isByUsername };
  if (library === 'Supabase') return { hasher: await hasherFor('bcrypt', label(password), root) };
  return { ...(await withOwnColumn(database, scheme, settings)), isByUsername };
}
