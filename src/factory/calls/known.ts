// Finds a known row, or creates it.
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { isUniqueViolation } from '../../database/connection/failures.js';
import { Database } from '../../database/database.js';
import { columnByProperty } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Row, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { currentScope } from '../../values/core/scope.js';
import { type Known, knownOf } from '../define/known-row.js';
import { type Recipe, withLayer } from '../define/recipe.js';
import { valueOfKnown } from '../row/known-value.js';
import { triggeredKeysOf, TriggerRows } from '../write/trigger-rows.js';

export type Create = (db: DrizzleDatabase, recipe: Recipe) => Promise<Row>;

/** The known rows that each call or run has created. */
const createdIn = new WeakMap<object, Set<string>>();

const createdSoFar = (database: Database): Set<string> => entry(createdIn, database.operation!, () => new Set());

/** Whether a trigger has made the row for a known parent, in this call or run. */
async function awaitsAdoption(database: Database, registry: LiveRegistry, known: Known, values: Row): Promise<boolean> {
  if (!Object.values(known.key).some((value) => createdSoFar(database).has(knownOf(value)?.text ?? ''))) return false;
  const triggerRows = new TriggerRows(database, registry, currentScope());
  for (const { key } of triggeredKeysOf(registry.table(known.recipe.table))) {
    const isNamed = key.columns.every(({ property }) => property in values);
    if (isNamed && (await triggerRows.untouched(key, [values]))[0]) return true;
  }
  return false;
}

async function findOrCreate(database: Database, known: Known, create: Create): Promise<Row> {
  const { recipe, key } = known;
  const registry = await database.liveRegistry(database.registry, [database.registry.table(recipe.table)]);
  const table = registry.table(recipe.table);
  const values: Row = {};
  for (const [property, given] of Object.entries(key)) {
    const parent = knownOf(given);
    const row = parent && (await findOrCreate(database, parent, create));
    const column = columnByProperty(table, property);
    values[property] = row ? valueOfKnown(registry, column, parent, row) : given;
  }
  const selection = new Map(
    Object.entries(values).map(([property, value]) => [columnByProperty(table, property), value]),
  );
  const rows = await database.firstRows(table, { values: selection }, 2);
  const isMissing =
    rows.length === 0 || (rows.length === 1 && (await awaitsAdoption(database, registry, known, values)));
  if (rows.length === 1 && !isMissing) return rows[0]!;
  if (isMissing) {
    const created = await create(database.db, withLayer(recipe, values));
    createdSoFar(database).add(known.text);
    if ((await database.firstRows(table, { values: selection }, 1)).length > 0) return created;
    throw invalid(
      `defineRow: the new row of "${table.id}" was not stored with ${show(values)}, so it could not be found again. A hook or a trigger changes those columns: give the key as it is stored.`,
    );
  }
  throw invalid(
    `defineRow: several rows of "${table.id}" match ${show(values)}. Add columns to the key until it tells one from the others.`,
  );
}

/** The last `get` on each database, outside any transaction. */
const lastTurns = new WeakMap<object, Promise<unknown>>();

export function getKnown(db: DrizzleDatabase, known: Known, create: Create): Promise<Row> {
  const database = Database.of(db);
  const attempt = (): Promise<Row> =>
    database.transaction((inner) => findOrCreate(inner, known, create), { keepsItsRows: true });
  // Retry after a unique violation: another process has made the row in the meantime.
  const get = (): Promise<Row> =>
    attempt().catch((error) => (isUniqueViolation(error) ? attempt() : Promise.reject(error)));
  if (database.isInTransaction) return get();
  // Run one at a time. On a pool, two concurrent calls would both find nothing, and the key may have no unique
  // constraint.
  const turn = (lastTurns.get(db) ?? Promise.resolve()).then(get, get);
  lastTurns.set(
    db,
    turn.catch(() => {}),
  );
  return turn;
}

/** Replaces each known row in `rows` with its key's value, since listed rows are matched before any is created. */
export async function withKnownValues(
  database: Database,
  registry: TableRegistry,
  table: Table,
  rows: readonly Row[],
  create: Create,
): Promise<readonly Row[]> {
  const found = new Map<string, Row>();
  const resolved: Row[] = [];
  for (const row of rows) {
    let own = row;
    for (const property in row) {
      const known = knownOf(row[property]);
      if (!known) continue;
      if (!found.has(known.text)) found.set(known.text, await getKnown(database.db, known, create));
      own = {
        ...own,
        [property]: valueOfKnown(registry, columnByProperty(table, property), known, found.get(known.text)!),
      };
    }
    resolved.push(own);
  }
  return resolved;
}
