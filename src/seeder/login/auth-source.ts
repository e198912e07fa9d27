// What the application's source says about signing in. `project/auth-config.ts` reads it.

export type Algorithm = 'Better Auth' | 'bcrypt' | 'argon2' | 'PBKDF2';

/** A place where the application hashes a password. */
export interface Hashing {
  /** A file and a line. */
  readonly place: string;
  /** None if furrow does not know the function. */
  readonly algorithm: Algorithm | undefined;
  /** Whether the function gets something other than the password itself, as with a pepper. */
  readonly isAltered?: boolean;
  /** The package that hashes, and a folder from which it can be loaded. */
  readonly library?: { readonly name: string; readonly folder: string };
}

export interface BetterAuthConfig {
  readonly place: string;
  /** Whether `emailAndPassword` is on. Undefined if only running it would tell. */
  readonly hasPasswords: boolean | undefined;
  /** Where that is decided. */
  readonly switchPlace: string;
  /** None if the options could not be read. */
  readonly hashing: Hashing | undefined;
  readonly hasUsernames: boolean;
  /** How else people get in, such as "a magic link". */
  readonly otherWays: readonly string[];
}

export interface AuthSource {
  readonly betterAuth: readonly BetterAuthConfig[];
  /** Those that say most about how a password is hashed. */
  readonly hashings: readonly Hashing[];
}
