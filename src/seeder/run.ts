import type { Occupancy } from '../database/adapter.js';
import { fromUserCode } from '../database/connection/failures.js';
import type { Database } from '../database/database.js';
import { readRecords, saveRecord, type SeederRecords } from '../database/seeder-records.js';
import { setRunRules } from '../factory/calls/run-rules.js';
import { forgetCounts } from '../factory/write/row-counts.js';
import { isInCatalog } from '../schema/keys.js';
import type { Table, ViewName } from '../schema/model.js';
import { tally } from '../support/collections.js';
import { errorIn, FurrowError } from '../support/errors.js';
import { currentScope, inScope, Scope } from '../values/core/scope.js';
import { environmentOf, type RunOptions, type RunReport, secretsOf, type SeederResult } from './run-options.js';
import type { When } from './seeder.js';

/** One seeder, or one table of `fill`. */
export interface Step {
  readonly name: string;
  /** The tables that `when: 'empty'` looks at. */
  readonly tables: readonly Table[];
  readonly when: When;
  readonly environments: readonly string[] | undefined;
  /** How many rows it writes to its first table, if that is known. */
  readonly total: number | undefined;
  /** Why it does not run, though other steps may still write to its tables. */
  readonly skipReason?: string;
  /** Whether it runs though its tables have rows. It is asked when its turn comes. */
  readonly addsToRows?: () => boolean;
  /** Whether its failure ends a run that keeps going. */
  readonly isEssential?: boolean;
  /** Adds to `rows` what it writes by other means than a factory. May return a remark. */
  perform(database: Database, rows: Record<string, number>): Promise<string | void>;
}

export interface RunSettings extends RunOptions {
  /** Tables that must not be written to, by id, each with the reason. */
  readonly untouchable?: ReadonlyMap<string, string>;
  /** The tables that a reset has emptied, or in a dry run would have. */
  readonly emptied?: ReadonlySet<string>;
  /** Whether a step that fails is skipped, and its tables then left alone. */
  readonly keepGoing?: boolean;
  /** For a dry run: a table that is missing would be created by a migration. */
  readonly willMigrate?: boolean;
  /** The schema's materialised views, which are refreshed if any row has changed. */
  readonly views?: readonly ViewName[];
  /** The records that a reset has left, or in a dry run would have. Default: the database's. */
  readonly records?: SeederRecords;
}

const FINDINGS = { filled: 'already has rows', hidden: 'may have rows that row-level security hides' };

/** Runs steps one after another, inside the caller's transaction. */
export class Run {
  readonly scope: Scope;
  private readonly untouchable: Map<string, string>;
  /** The ids of the tables that its steps fill. */
  private seeded = new Set<string>();
  private readonly occupancy = new Map<string, Occupancy>();
  private records: SeederRecords = new Map();

  constructor(readonly settings: RunSettings) {
    this.scope = new Scope({ ...settings, secrets: secretsOf(settings) });
    this.untouchable = new Map(settings.untouchable);
  }

  /** Whether the table had rows when the run began. */
  began(table: Table): Occupancy {
    return this.occupancy.get(table.id) ?? 'empty';
  }

  /** In a run that keeps going: whether the table was skipped for an error. */
  hasFailed({ id }: Table): boolean {
    return this.untouchable.has(id) && !this.settings.untouchable?.has(id);
  }

  async perform(database: Database, steps: readonly Step[]): Promise<RunReport> {
    const { settings, scope } = this;
    const isProtected = await database.isProtected();
    this.seeded = new Set(steps.flatMap(({ tables }) => tables.map(({ id }) => id)));
    const barred = steps.map((step) => this.bar(step, isProtected));
    const allowed = steps.filter((_, i) => !barred[i]);
    await this.lookAtTables(database, allowed);
    if (!settings.dryRun && allowed.some((step) => !this.findsRows(step))) {
      const tables = allowed.flatMap((step) => step.tables);
      database.noteEmpty(tables.filter((table) => this.began(table) === 'empty'));
      await database.noteStoredIds(
        tables,
        tables.filter((table) => this.began(table) !== 'empty'),
      );
    }

    if (allowed.some(({ when }) => when === 'once'))
      this.records = settings.records ?? (await readRecords(database.connection));

    const seeders: SeederResult[] = [];
    for (const [i, step] of steps.entries()) {
      const { name } = step;
      const reason = barred[i] ?? (await inStep(step, () => this.decline(step, database)));
      const result: SeederResult = reason
        ? { name, status: 'skipped', reason, rows: {}, ms: 0 }
        : await this.tryStep(step, database);
      seeders.push(result);
      settings.onEvent?.({ type: 'end', name, result });
    }
    const ran = steps.filter((_, i) => seeders[i]!.status === 'ran');
    if (ran.length > 0 && !settings.dryRun) await database.syncSequences(ran.flatMap((step) => step.tables));
    const hasChanged =
      settings.emptied?.size ||
      seeders.some(
        ({ rows, status }) => status === 'ran' && (Object.keys(rows).length === 0 || Object.values(rows).some(Boolean)),
      );
    const stale = hasChanged && !settings.dryRun && (await database.refreshViews(settings.views ?? []));
    forgetCounts(currentScope());
    return { seed: scope.seed, now: new Date(scope.now), seeders, ...stale };
  }

  /** Notes which tables have rows, asking about all at once. */
  private async lookAtTables(database: Database, steps: readonly Step[]): Promise<void> {
    const { emptied, willMigrate, keepGoing } = this.settings;
    const note = async (tables: readonly Table[]): Promise<void> => {
      for (const [id, state] of await database.occupancyOf(tables)) this.occupancy.set(id, state);
    };
    const together = new Set<Table>();
    for (const step of steps) {
      for (const table of step.tables) {
        database.assertHolds(table);
        if (emptied?.has(table.id) || ((willMigrate || keepGoing) && !(await database.exists(table)))) continue;
        // A missing table is asked about alone, so that the error names its seeder.
        if (isInCatalog(table)) together.add(table);
        else await inStep(step, () => note([table]));
      }
    }
    await note([...together]);
  }

  /** Why the step may not run, whatever `force` says. */
  private bar({ environments, tables, skipReason }: Step, isProtected: boolean): string | undefined {
    const env = isProtected ? 'production' : environmentOf(this.settings);
    if (environments ? !environments.includes(env) : env === 'production') {
      const where = isProtected
        ? 'the database is protected, which counts as "production"'
        : `the environment is "${env}"`;
      const why = environments
        ? `it runs only in ${environments.join(', ') || 'none'}`
        : 'only a seeder that lists it runs there';
      // Hosts set NODE_ENV=production for previews and staging too.
      const other = environments ? environments[0] : 'staging';
      const advice = env === 'production' && !isProtected && other ? ` (if this is ${other}, pass --env ${other})` : '';
      return `${where}, and ${why}${advice}`;
    }
    return tables.map(({ id }) => this.untouchable.get(id)).find(Boolean) ?? skipReason;
  }

  /** With names, only those are forced, and not the steps that they need. */
  private isForced(name: string): boolean {
    const { force = false, only } = this.settings;
    return force && (only?.includes(name) ?? true);
  }

  /** Why the step is skipped for rows that its tables had. */
  private findsRows({ name, when, tables, addsToRows }: Step): string | undefined {
    if (when !== 'empty' || this.isForced(name) || addsToRows?.()) return undefined;
    for (const table of tables) {
      const state = this.began(table);
      if (state !== 'empty') return `"${table.id}" ${FINDINGS[state]}; --force (force: true) runs it anyway`;
    }
    return undefined;
  }

  private async decline(step: Step, database: Database): Promise<string | undefined> {
    const { name, when } = step;
    const record = when === 'once' && !this.isForced(name) ? this.records.get(name) : undefined;
    if (record) return `it runs once, and ran at ${record.ranAt}; --force (force: true) runs it again`;
    if (typeof when !== 'function' || this.isForced(name)) return this.findsRows(step);
    return (await database.transaction(async ({ db }) => when({ db }))) ? undefined : 'its "when" returned false';
  }

  private async tryStep(step: Step, database: Database): Promise<SeederResult> {
    if (!this.settings.keepGoing || step.isEssential) return this.performStep(step, database);
    try {
      return await database.transaction(async (inner) => {
        const result = await this.performStep(step, inner);
        await inStep(step, () => inner.checkDeferred());
        return result;
      });
    } catch (error) {
      if (!(error instanceof FurrowError) || ['CONNECTION_FAILED', 'TRANSACTION_ENDED'].includes(error.code))
        throw error;
      for (const { id } of step.tables) this.untouchable.set(id, `"${id}" could not be filled`);
      const reason = error.message.replace(`Seeder "${step.name}": `, '');
      return { name: step.name, status: 'skipped', reason, error: error.code, rows: {}, ms: 0 };
    }
  }

  private async performStep(step: Step, database: Database): Promise<SeederResult> {
    const { name, total, tables } = step;
    const { batchSize, rebuildIndexes, dryRun, onEvent } = this.settings;
    if (dryRun)
      return {
        name,
        status: 'ran',
        reason: 'dry run',
        rows: total === undefined ? {} : { [tables[0]!.id]: total },
        ms: 0,
      };

    const rows = tally();
    let done = 0;
    const remarks = new Set<string>();
    setRunRules(this.scope, {
      batchSize,
      rebuildIndexes,
      hasSeeder: ({ id }) => this.seeded.has(id),
      onRemark: (remark) => remarks.add(remark),
      onWrite: ({ id }, count) => {
        const reason = this.untouchable.get(id);
        if (reason) throw new FurrowError('NO_PARENT', `It needs to add rows to "${id}", but ${reason}.`);
        if (id === tables[0]?.id)
          onEvent?.({ type: 'progress', name, done: Math.min((done += count), total ?? Infinity), total });
      },
      onCounts(counts) {
        for (const [id, count] of Object.entries(counts))
          if ((rows[id] = (rows[id] ?? 0) + count) === 0 && count < 0) delete rows[id];
      },
    });
    onEvent?.({ type: 'start', name });
    const start = performance.now();
    const perform = (): Promise<string | void> => inScope(this.scope, () => step.perform(database, rows));
    const remark = await inStep(step, step.when === 'once' ? () => recording(step, database, rows, perform) : perform);
    const reason = [...(remark ? [remark] : []), ...remarks].join('; ');
    return {
      name,
      status: 'ran',
      ...(reason && { reason }),
      rows: { ...rows },
      ms: Math.round(performance.now() - start),
    };
  }
}

/** The record is also saved first, so that a role that may not write it fails before the seeder has done anything. */
async function recording<T>(
  { name, tables }: Step,
  { connection }: Database,
  rows: Record<string, number>,
  work: () => Promise<T>,
): Promise<T> {
  const listed = tables.map(({ id }) => id);
  await saveRecord(connection, name, listed);
  const result = await work();
  // Of a function that lists no tables, only what its factories wrote is known.
  await saveRecord(connection, name, listed.length > 0 ? listed : Object.keys(rows));
  return result;
}

async function inStep<T>({ name }: Step, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw errorIn(`Seeder "${name}"`, fromUserCode(error), 'SEEDER_FAILED');
  }
}

/** Opens a run's transaction. A dry run's is rolled back, and does not wait for the lock. */
export function inRun<T>(
  database: Database,
  { dryRun }: RunOptions,
  work: (inner: Database) => Promise<T>,
  lockTimeout?: number,
): Promise<T> {
  return dryRun ? database.undone(work) : database.transaction(work, { lock: true, lockTimeout });
}
