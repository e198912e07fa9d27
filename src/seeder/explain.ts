// Says what `fill` would write, and where each column's values would come from.
import type { Database } from '../database/database.js';
import { sampleRows } from '../factory/calls/build.js';
import type { From } from '../inference/evidence.js';
import { inferenceFor } from '../inference/inference.js';
import { closedValues } from '../inference/listed-values.js';
import { meaningOf } from '../meaning/meaning.js';
import { isInForeignKey } from '../schema/keys.js';
import type { Row, Table } from '../schema/model.js';
import type { Schema } from '../schema/registry.js';
import { show } from '../support/arguments.js';
import { inScope, Scope } from '../values/core/scope.js';
import { type FillSettings, planFill, tenantFields } from './filling/fill-job.js';
import { assertFillOptions } from './filling/options.js';
import { type ColumnOrigin, guessesIn } from './filling/origins.js';

export interface ColumnExplanation {
  /** Its name in TypeScript. */
  name: string;
  /** The evidence that decides its value. */
  from: From;
  /** Why that evidence decides, as a sentence. */
  because: string;
  /** A few values that it could get. None for a key, whose parents do not exist yet, or for a secret. */
  samples: unknown[];
  /** All its words, where a type, a library or the source lists them. */
  values?: readonly unknown[];
}

export interface TableExplanation {
  /** Its SQL name. */
  name: string;
  /** How many rows it would get. */
  rows: number;
  /** Why it would get none. */
  reason?: string;
  /** What a factory threw while the samples were made. */
  error?: string;
  columns: ColumnExplanation[];
}

/**
 * What `explain` gives. The tables are in the order in which they would be filled.
 *
 * @example
 * const { tables, guessed }: Explanation = await explain(db, schema);
 */
export interface Explanation {
  /** The tenant's table, or null if there is none. */
  tenant: string | null;
  /** The table of the tenant's members, or null. */
  members: string | null;
  tables: TableExplanation[];
  /** As in the report of `fill`, but also for the tables that have rows already. */
  guessed: string[];
}

const SAMPLED_ROWS = 8;
const MOST_SAMPLES = 3;

function explainColumn({ column, from, because }: ColumnOrigin, rows: readonly Row[]): ColumnExplanation {
  const hasSamples = from !== 'parent' && !isInForeignKey(column) && meaningOf(column).value?.is !== 'secret';
  const values = hasSamples ? rows.map((row) => row[column.property]).filter((value) => value !== null) : [];
  const samples = [...new Map(values.map((value) => [show(value), value])).values()].slice(0, MOST_SAMPLES);
  const { words = closedValues(column) } = inferenceFor(column).evidence;
  const isListed = words !== undefined && from !== 'factory' && from !== 'parent';
  return { name: column.property, from, because: `It ${because}`, samples, ...(isListed && { values: words }) };
}

export function performExplain(database: Database, exported: Schema, options: FillSettings): Promise<Explanation> {
  assertFillOptions(options);
  // A dry run hashes no password, so it does not matter how the application would.
  const login = options.login && { ...options.login, hash: () => 'unused' };
  return database.undone(async (inner) => {
    const { schema, hierarchy, filler, run, steps } = await planFill(inner, exported, {
      ...options,
      ...(login && { login }),
      dryRun: true,
    });
    const { seeders } = await run.perform(inner, steps);
    const origins = new Map(filler.order.map((table) => [table, filler.origins.of(table)]));
    const tables = filler.order.map((table): TableExplanation => {
      const { status, reason, rows } = seeders.find(({ name }) => name === table.id)!;
      const { rows: samples, error } = inScope(new Scope(run.scope.options), () =>
        sampleRows(schema.registry, filler.origins.factoryPlanOf(table), SAMPLED_ROWS),
      );
      const columns = origins.get(table)!.map((origin) => explainColumn(origin, samples));
      return {
        name: table.id,
        rows: rows[table.id] ?? 0,
        ...(status === 'skipped' && { reason: reason! }),
        ...(error?.code === 'FACTORY_FAILED' && { error: error.message }),
        columns,
      };
    });
    const isLeftOut = ({ id }: Table): boolean =>
      run.settings.untouchable!.has(id) || steps.some(({ name, skipReason }) => name === id && skipReason);
    const guessed = guessesIn(
      [...origins].flatMap(([table, some]) => (isLeftOut(table) ? [] : some)),
      hierarchy.tenancy,
    );
    return { ...tenantFields(hierarchy.tenancy), tables, guessed };
  });
}
