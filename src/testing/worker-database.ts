// The database of one worker of a browser suite: the application's own, or a copy for itself.
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { introspectDatabase } from '../database/introspection.js';
import { authReaderOf } from '../project/auth-config.js';
import { findConfig } from '../project/config-files.js';
import { openProject } from '../project/project-database.js';
import { loadProject, type Project } from '../project/project.js';
import { loadSchemaFiles } from '../project/schema-files.js';
import type { SignInSettings } from '../seeder/login/sign-in.js';
import { invalid } from '../support/arguments.js';
import { lazy } from '../support/collections.js';
import { enterScope, RANDOM_OPTIONS, Scope, workerOfProcess } from '../values/core/scope.js';
import { randomSeed, startCleanup } from './cleanup/cleanup.js';
import type { TestDatabaseOptions } from './options.js';
import { createTestDatabase } from './test-database.js';

export interface WorkerDatabase<TDb extends DrizzleDatabase> {
  readonly schema: object;
  readonly signIn: SignInSettings;
  url(): string;
  /** Starts a test. `variables` are those that repeat its values. */
  begin(name: string): Promise<{ db: TDb; variables: string; end(): Promise<void> }>;
  close(): Promise<void>;
}

type Options<TDb extends DrizzleDatabase> = TestDatabaseOptions<TDb> & { db?: TDb };

export const SHARED_OPTIONS = [...RANDOM_OPTIONS, 'config', 'url', 'schema', 'db'];

function signInOf(project: Project | undefined): SignInSettings {
  const readAuth = project && authReaderOf(project);
  return { hash: project?.config.hash, root: project?.root, readAuth: readAuth && lazy(readAuth) };
}

const projectIfAny = async (config: string | undefined): Promise<Project | undefined> =>
  config || findConfig() ? loadProject({ config, needsCredentials: false }) : undefined;

async function schemaOf(given: object | undefined, project: Project | undefined, db: DrizzleDatabase): Promise<object> {
  return (
    given ?? (project ? (await loadSchemaFiles(project.schemaFiles)).exports : introspectDatabase(Database.of(db)))
  );
}

const variablesOf = ({ seed, now }: { seed: number; now: number | Date }): string =>
  `FURROW_SEED=${seed} FURROW_NOW=${new Date(now).toISOString()}`;

function urlOrFail(url: string | undefined): string {
  if (url !== undefined) return url;
  throw invalid("databaseUrl is not known: pass url to createDbTest. Under 'restore', it must be a Postgres server's.");
}

export async function sharedDatabase<TDb extends DrizzleDatabase>(options: Options<TDb>): Promise<WorkerDatabase<TDb>> {
  const { config, url, db: given } = options;
  const project = given ? await projectIfAny(config) : await loadProject({ config, url });
  const opened = given ? undefined : await openProject(project!, 'fail');
  const db = given ?? (opened!.database.db as TDb);
  return {
    schema: await schemaOf(options.schema ?? opened?.schemaModule, project, db),
    signIn: signInOf(project),
    url: () => urlOrFail(url ?? project?.location.path ?? (project?.location.credentials.url as string | undefined)),
    async begin(name) {
      const { FURROW_SEED, FURROW_NOW } = process.env;
      const { now, locale, tenant, members } = { ...project?.config, ...options };
      // Use a new seed by default: rows that the application made from an earlier run's values may still be there.
      const seed = FURROW_SEED ? Number(FURROW_SEED) : (options.seed ?? randomSeed());
      const worker = workerOfProcess();
      const scope = new Scope(
        { seed, now: FURROW_NOW || now, locale, tenant, members, secrets: 'repeatable', worker },
        name,
      );
      const cleanup = await startCleanup(db, 'createDbTest');
      const leaveScope = enterScope(scope);
      return {
        db: cleanup.db,
        variables: `${variablesOf(scope)} FURROW_WORKER=${worker}`,
        end: () => cleanup.end().finally(leaveScope),
      };
    },
    close: async () => opened?.client.close(),
  };
}

export async function copiedDatabase<TDb extends DrizzleDatabase>(options: Options<TDb>): Promise<WorkerDatabase<TDb>> {
  const project = await projectIfAny(options.config);
  const database = await createTestDatabase(options);
  return {
    schema: await schemaOf(options.schema, project, database.db),
    signIn: signInOf(project),
    url: () => urlOrFail(database.url),
    begin: async (name) => ({ ...(await database.begin(name, 'restore')), variables: variablesOf(database) }),
    close: () => database.close(),
  };
}
