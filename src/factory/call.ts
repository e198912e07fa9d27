import type { Writer } from '../database/adapter.js';
import type { Database } from '../database/database.js';
import type { CheckRule, KeyRule } from '../inference/constraints.js';
import type { Catalog } from '../schema/catalog.js';
import type { Column, ForeignKey, Row, Table } from '../schema/model.js';
import type { Tenants } from '../schema/tenants.js';
import { entry } from '../support/collections.js';
import type { StreamKey } from '../values/core/random.js';
import type { Scope } from '../values/core/scope.js';
import type { Draft } from './draft.js';
import { keyForSource } from './links.js';
import type { Routine } from './parent-draw.js';
import { Plan, type Source } from './plan.js';
import { Pools } from './pools.js';
import { blankRecipe, hasDatabaseHooks, type Recipe } from './recipe.js';
import type { Sweep } from './sweep.js';
import { TakenKeys } from './taken-keys.js';

/**
 * Rows are made synchronously. One that needs something from the database throws this; the loop above it awaits
 * `resume` and asks for the row again, which goes on from the cells it already has.
 */
export class Pause {
  constructor(readonly resume: (database: Database) => Promise<void>) {}
}

/** What `fill` changes about how parents are found. */
export interface FillRules {
  /** Optional keys that close a cycle. They stay null here, and are set once both tables are filled. */
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly tenants: Tenants;
  /** How to make a parent where one has to be made. */
  recipeFor(table: Table): Recipe;
}

export interface CallOptions {
  readonly scope: Scope;
  readonly catalog: Catalog;
  /** Without these, rows are only built. */
  readonly database?: Database;
  readonly writer?: Writer;
  /** Whether an unset foreign key is drawn from the database, as in a seeder. */
  readonly drawsStored?: boolean;
  readonly fill?: FillRules;
  /** The stored keys of a table with this many rows are not read. The caller tries again if one collides. */
  readonly trustsFrom?: number;
  /** Whether `seq` is known to be past the stored rows. */
  readonly isCounted?: boolean;
}

export interface TableState {
  readonly counter: { seq: number };
  /** By column position. */
  readonly streams: readonly StreamKey[];
  /** A row with no cell computed. */
  readonly blank: readonly unknown[];
  readonly named: Record<string, StreamKey>;
  /** How many rows the table had when the call first met it. */
  readonly stored: number;
}

const blankRecipes = new WeakMap<Table, Recipe>();

/** What the rows of one `build`, `create` or `load` share. */
export class Call {
  readonly scope: Scope;
  readonly pools = new Pools(this);
  readonly tables = new Map<Table, TableState>();
  readonly startedAt = Date.now();
  /** Keys that close a cycle: set by an update afterwards, or checked only at the end. */
  readonly looseKeys = new Map<ForeignKey, 'late' | 'deferred'>();
  /** The shared parent that a key turned to when a unique key ran out of room under the one before. */
  readonly favourites = new Map<ForeignKey, number>();
  readonly routines = new Map<Column, Routine>();
  readonly sweeps = new Map<KeyRule, Sweep>();
  /** CHECKs that the user's values fail, and that are left for the database to report. */
  readonly waived = new Set<CheckRule>();
  /** Values that the database has passed, for each CHECK that only it understands. */
  readonly accepted = new Map<CheckRule, Row>();
  taken = new Map<KeyRule, TakenKeys>();
  /** About how many more rows will need an id, which is how many are reserved when they run out. */
  demand = 1;
  /** Set from a pause until it is resumed, in case a user's `catch` swallows it. */
  paused: Pause | undefined;
  /** Whether a generated key was written without the stored ones being read. */
  hasTrusted = false;
  private readonly sourceKeys = new Map<Column, { source: Source; key: ForeignKey }>();
  private readonly supplies = new Map<Column, { values: unknown[] | undefined; next: number }>();

  constructor(readonly options: CallOptions) {
    this.scope = options.scope;
  }

  get isBuild(): boolean {
    return !this.options.database;
  }

  requireDatabase(): Database {
    return this.options.database!;
  }

  pause(resume: Pause['resume']): never {
    throw (this.paused = new Pause(resume));
  }

  /** Runs `step` until it gets through without a pause. */
  async drive(step: () => void): Promise<void> {
    for (;;) {
      try {
        return step();
      } catch (error) {
        if (!(error instanceof Pause)) throw error;
        this.paused = undefined;
        await error.resume(this.requireDatabase());
      }
    }
  }

  plan(recipe: Recipe): Plan {
    return Plan.of(this.options.catalog.table(recipe.table), recipe);
  }

  keyFor(column: Column, source: Source): ForeignKey {
    const last = this.sourceKeys.get(column);
    if (last?.source === source) return last.key;
    const key = keyForSource(column, source, this.options.catalog);
    this.sourceKeys.set(column, { source, key });
    return key;
  }

  /** For a parent that no factory was given for. */
  defaultPlan(table: Table): Plan {
    return Plan.of(
      table,
      this.options.fill?.recipeFor(table) ?? entry(blankRecipes, table, () => blankRecipe(table.source)),
    );
  }

  stateOf(table: Table): TableState {
    const known = this.tables.get(table);
    if (known) return known;
    const { database, isCounted } = this.options;
    database?.assertHolds(table);
    if (!database || isCounted) return this.meet(table, database ? Infinity : 0);
    return this.pause(async () => void this.meet(table, await database.count(table)));
  }

  private meet(table: Table, stored: number): TableState {
    const { scope } = this;
    const counter = scope.counter(table.id);
    if (stored < Infinity) counter.seq = Math.max(counter.seq, stored);
    const streams = scope.memory(table, () => table.columns.map((column) => scope.key(table.id, column.key)));
    const state = { counter, streams, named: {}, blank: Array.from(streams, () => undefined), stored };
    this.tables.set(table, state);
    return state;
  }

  takenKeys(key: KeyRule): TakenKeys {
    return this.taken.get(key) ?? entry(this.taken, key, () => new TakenKeys(key));
  }

  /** Makes sure that a generated key can be checked against the rows in the database. */
  readStoredKeys(taken: TakenKeys, { table, plan }: Draft): void {
    const { stored } = this.stateOf(table);
    // A second try would run the row's hooks again.
    const trusts = !hasDatabaseHooks(plan.recipe) && stored >= (this.options.trustsFrom ?? NaN);
    if (trusts) this.hasTrusted = true;
    if (!trusts && stored > 0) this.pause((database) => taken.addStored(database, table));
    taken.knowsStored = true;
  }

  /** The next value of a default that the database computes. Nothing if it cannot be had before the insert. */
  nextDefault(column: Column): unknown {
    const supply = this.supplies.get(column);
    if (supply && (!supply.values || supply.next < supply.values.length)) return supply.values?.[supply.next++];
    const { demand } = this;
    return this.pause(async (database) => {
      const values =
        column.default?.kind === 'sql'
          ? await database.evaluateDefault(column, column.default.expression, demand)
          : await this.options.writer!.reserve(column, demand);
      this.supplies.set(column, { values, next: 0 });
    });
  }

  /** A reserved id that no row has taken. */
  spareId(column: Column): unknown {
    const supply = this.supplies.get(column);
    return supply?.values && supply.next < supply.values.length ? supply.values[supply.next++] : undefined;
  }
}
