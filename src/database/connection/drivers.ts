// Opens a database through whichever driver the project has installed.
import { createRequire } from 'node:module';
import { assertSupportedDrizzle } from '../../schema/drizzle-version.js';
import type { Internal } from '../../schema/internals.js';
import { FurrowError, hasCode, messageOf } from '../../support/errors.js';
import { importByName } from '../../support/imports.js';
import type { Driver, DrizzleDatabase } from './connection.js';
import { type DriverEntry, DRIVERS, loadIfInstalled } from './driver-entries.js';
import { translate } from './failures.js';

export { filePath, isRemote } from './driver-entries.js';

export interface Credentials {
  readonly url?: string | undefined;
  readonly host?: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  /** What drizzle-kit takes, or an `OptionalTls`. */
  readonly ssl?: unknown;
  readonly authToken?: string | undefined;
}

/** An `ssl` setting that holds unless the server says that it has no TLS. */
export interface OptionalTls {
  readonly ifOffered: unknown;
}

export interface ClientOptions {
  /** For `pg` and postgres.js: how many connections. */
  readonly connections?: number;
  /** For PGlite: a dump to start from. */
  readonly from?: Blob;
}

export interface Client {
  readonly driver: KnownDriver;
  /** The driver's own object. */
  readonly native: Internal;
  /** `config` is what `drizzle()` takes besides the client. */
  drizzle(config?: object): DrizzleDatabase;
  close(): Promise<void>;
}

export type KnownDriver = Exclude<Driver, 'other'>;

export const packageOf = (driver: KnownDriver): string => DRIVERS[driver].package;

export const isBuiltIntoBun = (driver: KnownDriver): boolean => driver.startsWith('bun:');

function resolves(specifier: string): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve(specifier));
  } catch {
    return false;
  }
}

/** Whether the driver is installed as a package, and not built into the runtime or bundled with furrow. */
export const hasPackage = (driver: KnownDriver): boolean => !DRIVERS[driver].needs && resolves(packageOf(driver));

export function isInstalled(driver: KnownDriver): boolean {
  return resolves(DRIVERS[driver].own?.package ?? packageOf(driver)) && resolves(drizzleModuleOf(driver));
}

/** Says `advice` in place of the usual message, if `work` fails for want of a driver. */
export function withDriverAdvice<T>(work: Promise<T>, advice: string): Promise<T> {
  return work.catch((error: unknown) => {
    if (!hasCode(error, 'MISSING_DEPENDENCY')) throw error;
    throw new FurrowError(error.code, advice, { cause: error });
  });
}

/** postgres.js 3 starts the handshake whatever the server answered, and the server hangs up. */
const NO_TLS = /does not support SSL|disconnected before secure TLS/;

async function openNative(
  entry: DriverEntry,
  module: Internal,
  credentials: Credentials,
  options: ClientOptions,
): Promise<Internal> {
  const { ssl, ...plain } = credentials;
  const wanted = (ssl as Partial<OptionalTls> | undefined)?.ifOffered;
  if (!wanted) return entry.open(module, credentials, options);
  const native = await entry.open(module, { ...plain, ssl: wanted }, options);
  try {
    await entry.ping?.(native);
    return native;
  } catch (error) {
    await entry.close(native);
    if (!NO_TLS.test(messageOf(error))) throw error;
    return entry.open(module, plain, options);
  }
}

/** The driver's module and Drizzle's module for that driver, if the project has both. */
async function loadDriver(entry: DriverEntry): Promise<[Internal, Internal] | undefined> {
  const ofDrizzle = (): Promise<Internal> => importByName(`drizzle-orm/${entry.drizzle}`);
  if (entry.needs) {
    // Load Drizzle's module first, since Node prints a warning as soon as node:sqlite is loaded.
    const drizzle = await ofDrizzle().catch(() => undefined);
    return drizzle && [await importByName(entry.package), drizzle];
  }
  const module = await loadIfInstalled(entry.package);
  return module ? [module, await ofDrizzle()] : entry.own?.load();
}

/** Where an application imports `drizzle()` for this driver. */
export const drizzleModuleOf = (driver: KnownDriver): string => `drizzle-orm/${DRIVERS[driver].drizzle}`;

export function loadMigrator(driver: KnownDriver): Promise<{ migrate(db: unknown, config: object): unknown }> {
  return importByName(`${drizzleModuleOf(driver)}/migrator`);
}

/** Through the first of `drivers` that is installed, and can reach the database. */
export async function openClient(
  drivers: readonly KnownDriver[],
  credentials: Credentials,
  options: ClientOptions = {},
): Promise<Client> {
  assertSupportedDrizzle();
  for (const driver of drivers) {
    const entry = DRIVERS[driver];
    const loaded = await loadDriver(entry);
    if (!loaded) continue;
    const [module, { drizzle }] = loaded;
    if (drivers.length > 1 && entry.reaches && !(await entry.reaches(module, credentials))) continue;
    try {
      const native = await openNative(entry, module, credentials, options);
      let closing: Promise<void> | undefined;
      const close = async (): Promise<void> => void (await entry.close(native));
      return {
        driver,
        native,
        drizzle: (config) => drizzle({ client: native, ...config }),
        close: () => (closing ??= close()),
      };
    } catch (error) {
      throw translate(error, undefined, 'CONNECTION_FAILED');
    }
  }
  const entries = drivers.map((driver) => DRIVERS[driver]);
  const packages = entries.filter(({ needs }) => !needs).map((entry) => `"${entry.package}"`);
  throw new FurrowError(
    'MISSING_DEPENDENCY',
    packages.length > 0
      ? `No driver for this database is installed. Install ${packages.join(' or ')}.`
      : entries.map((entry) => `${entry.package} needs ${entry.needs}.`).join(' '),
  );
}
