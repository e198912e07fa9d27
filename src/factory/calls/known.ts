// Finds a known row, or creates it.
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { isUniqueViolation } from '../../database/connection/failures.js';
import { Database } from '../../database/database.js';
import { columnByProperty } from '../../schema/keys.js';
import type { Row } from '../../schema/model.js';
import { invalid, show } from '../../support/arguments.js';
import { type Known, knownOf } from '../define/known-row.js';
import { type Recipe, withLayer } from '../define/recipe.js';
import { valueOfKnown } from '../row/known-value.js';

export type Create = (db: DrizzleDatabase, recipe: Recipe) => Promise<Row>;

async function findOrCreate(database: Database, { recipe, key }: Known, create: Create): Promise<Row> {
  const registry = await database.liveRegistry(database.registry, [database.registry.table(recipe.table)]);
  const table = registry.table(recipe.table);
  const values: Row = {};
  for (const [property, given] of Object.entries(key)) {
    const parent = knownOf(given);
    const row = parent && (await findOrCreate(database, parent, create));
    const column = columnByProperty(table, property);
    values[property] = row ? valueOfKnown(registry, column, parent, row) : await given;
  }
  const selection = new Map(
    Object.entries(values).map(([property, value]) => [columnByProperty(table, property), value]),
  );
  const rows = await database.firstRows(table, { values: selection }, 2);
  if (rows.length < 2) return rows[0] ?? create(database.db, withLayer(recipe, values));
  throw invalid(
    `defineRow: several rows of "${table.id}" match ${show(values)}. Add columns to the key until it tells one from the others.`,
  );
}

/** The last `get` on each database, outside any transaction. */
const lastTurns = new WeakMap<object, Promise<unknown>>();

export function getKnown(db: DrizzleDatabase, known: Known, create: Create): Promise<Row> {
  const database = Database.of(db);
  const attempt = (): Promise<Row> => database.transaction((inner) => findOrCreate(inner, known, create));
  // Another process has made it in the meantime.
  const get = (): Promise<Row> =>
    attempt().catch((error) => (isUniqueViolation(error) ? attempt() : Promise.reject(error)));
  if (database.isInTransaction) return get();
  // Side by side on a pool, two calls would each find nothing, and a key need not be a unique one.
  const turn = (lastTurns.get(db) ?? Promise.resolve()).then(get, get);
  lastTurns.set(
    db,
    turn.catch(() => {}),
  );
  return turn;
}
