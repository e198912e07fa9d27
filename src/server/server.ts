import { Hono } from 'hono';
import { cors } from 'hono/cors';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { blankRecipe } from '../factory/define/recipe.js';
import { readSchema } from '../schema/registry.js';
import { withAllDigits } from '../schema/wide-integers.js';
import { recipesByTable } from '../seeder/filling/options.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { Collection } from './collection.js';
import { failureResponse, Refusal } from './failures.js';
import { allowedOrigins, assertLocalHost, assertNotProduction, assertNotProtected } from './guards.js';
import { relationsOf } from './relations.js';
import { routesOf } from './routes.js';

/**
 * The options of `createServer`.
 *
 * @example
 * const options: ServerOptions = { db, schema, write: true, cors: 'http://localhost:5173' };
 */
export interface ServerOptions {
  db: DrizzleDatabase;
  /** The schema module. Each table is a collection, under its export name. */
  schema: object;
  /** Supply what a POST leaves out, in an object or an array. Of several for one table, the first counts. */
  factories?: object;
  /** Allows POST, PATCH and DELETE. Default: false. */
  write?: boolean;
  /** The origins whose pages may call it, or `'*'` for all. Default: none. */
  cors?: string | readonly string[];
  /** The environment. Default: `FURROW_ENV`, then `NODE_ENV`, then `development`. */
  env?: string;
}

/**
 * A JSON API that needs no port.
 *
 * @example
 * const server: Server = createServer({ db, schema });
 */
export interface Server {
  /** A failure is a response too, with `{ error: { code, message } }`. */
  readonly fetch: (request: Request) => Promise<Response>;
}

function collectionsOf(database: Database, options: ServerOptions): Map<string, Collection> {
  const schema = readSchema(options.schema, database.registry);
  const recipes = recipesByTable(schema, options.factories);
  const collections = new Map<string, Collection>();
  for (const [name, table] of schema.exports) {
    database.assertHolds(table);
    const recipe = recipes.get(table.id) ?? blankRecipe(table.drizzle);
    collections.set(name, new Collection(name, table, relationsOf(table, schema), recipe, database));
  }
  return collections;
}

/**
 * Serves a schema's tables as a JSON API, for development and tests. It throws in production, and answers 403 for as
 * long as the database is protected.
 *
 * @example
 * const server = createServer({ db, schema, factories, write: true });
 * const response = await server.fetch(new Request('http://localhost/posts?sort=-createdAt'));
 */
export function createServer(options: ServerOptions): Server {
  assertOptions(options, ['db', 'schema', 'factories', 'write', 'cors', 'env'], 'createServer');
  const { write = false, env = '' } = options;
  if (typeof write !== 'boolean') throw invalid(`write must be true or false, but is ${show(write)}.`);
  if (typeof env !== 'string') throw invalid(`env must be a name such as "staging", but is ${show(env)}.`);
  assertNotProduction(env);
  const origins = allowedOrigins(options.cors);
  const database = Database.of(options.db);

  const app = new Hono({ strict: false });
  app.use((c, next) => {
    assertLocalHost(c.req.raw);
    return next();
  });
  if (origins.length > 0) app.use(cors({ origin: origins.includes('*') ? '*' : origins, exposeHeaders: ['Location'] }));
  app.use((_, next) => assertNotProtected(database).then(next));
  app.route('/', routesOf(collectionsOf(database, options), write));
  app.notFound((c) => failureResponse(new Refusal('NOT_FOUND', `There is nothing at ${show(c.req.path)}.`)));
  app.onError(failureResponse);
  return { fetch: async (request) => withAllDigits(() => app.fetch(request)) };
}
