// Puts together the parts of one call's pipeline.
import type { Writer } from '../../database/adapter.js';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, Row, Table } from '../../schema/model.js';
import type { Scope } from '../../values/core/scope.js';
import { Checks } from '../constraints/checks.js';
import { OpaqueChecks } from '../constraints/opaque-checks.js';
import { StoredKeys } from '../constraints/stored-keys.js';
import { TakenKeys } from '../constraints/taken-keys.js';
import { UniqueKeys } from '../constraints/unique-keys.js';
import type { Known } from '../define/known-row.js';
import { Ancestry } from '../parents/ancestry/ancestry.js';
import { Cycles } from '../parents/cycles.js';
import { ParentMaker } from '../parents/parent-maker.js';
import { ParentMemory } from '../parents/parent-memory.js';
import { Picker } from '../parents/picker.js';
import type { ParentTools } from '../parents/policies/real-parents.js';
import type { ParentPolicy } from '../parents/policy.js';
import { Pools } from '../parents/pools.js';
import { StoredParents } from '../parents/stored-parents.js';
import { RowMaker } from '../row-maker.js';
import type { Draft } from '../row/draft.js';
import { withInputs } from '../row/revision.js';
import { Adoption } from './adoption.js';
import { ChildMaker } from './children.js';
import { FetchedValues } from './database-values.js';
import { Refusals } from './refusals.js';
import { RowCounts } from './row-counts.js';
import { TriggerRows } from './trigger-rows.js';
import { WaveUpdater } from './wave-updater.js';
import { WaveWriter } from './wave-writer.js';

export interface PipelineOptions {
  readonly scope: Scope;
  readonly registry: LiveRegistry;
  /** Finds a known row, or creates it, in the call's transaction. */
  getKnown(db: DrizzleDatabase, known: Known): Promise<Row>;
  policy(tools: ParentTools): ParentPolicy;
  /** What earlier calls of the same transaction have read of stored parents. */
  readonly memory?: ParentMemory;
  readonly batchSize?: number | undefined;
  readonly rebuildIndexes?: boolean | undefined;
  /** Whether every row is wanted back, as the database has it. */
  readonly keepsRows?: boolean;
  /** Whether a unique key that runs out ends the rows early, and is no error. */
  readonly stopsWhenFull?: boolean;
  /** Whether the call will be made again, with more care, if the database refuses a row. */
  readonly isOptimistic?: boolean;
  /** Whether rows are varied for a deferred trigger too, though later rows might have satisfied it. */
  readonly checksDeferred?: boolean;
  /** Called before rows go into a table. It may refuse them by throwing. */
  readonly onWrite?: ((table: Table, count: number) => void) | undefined;
}

/** What the parts ask of the call that they serve. */
interface Call {
  /** About how many rows are being made at this level of the graph. */
  expected(): number;
  keepsParents(): boolean;
  each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void>;
  recomplete(drafts: readonly Draft[]): Promise<void>;
  giveWay(): Promise<void>;
}

export interface PipelineParts {
  readonly writer: Writer;
  readonly rowCounts: RowCounts;
  readonly values: FetchedValues;
  readonly pools: Pools;
  readonly cycles: Cycles;
  readonly ancestry: Ancestry;
  readonly children: ChildMaker;
  readonly uniqueKeys: UniqueKeys;
  readonly storedKeys: StoredKeys;
  readonly rowMaker: RowMaker;
  readonly updater: WaveUpdater;
  readonly waveWriter: WaveWriter;
  readonly triggerRows: TriggerRows;
  readonly refusals: Refusals;
}

/** Whether a function has made a parent from the key's values. That parent is written before the row is looked at again. */
function hasParentFrom(draft: Draft, { inputs }: KeyRule): boolean {
  const isComputed = (column: Column): boolean =>
    draft.cell(column).given !== undefined && draft.basePlan.cells[column.index]!.given === undefined;
  const computed = [...draft.parents.keys()].flatMap(({ columns }) => columns.filter(isComputed));
  if (computed.length === 0) return false;
  const read = withInputs(draft, computed);
  return inputs.some((column) => read.includes(column) || draft.cell(column).isFromLayerFunction);
}

/** Others will have taken values from it that they could not give back. */
function isFinalOnceComplete(draft: Draft, key: KeyRule, pools: Pools, cycles: Cycles): boolean {
  const { plan, table, origin, parents } = draft;
  const isInWideKey = origin?.as === 'parent' && origin.key.columns.length > 1;
  if (plan.recipe.afterBuild.length > 0 || isInWideKey || pools.takesDrafts(table) || cycles.exist) return true;
  return parents.size > 0 && hasParentFrom(draft, key);
}

export function assemble(database: Database, options: PipelineOptions, call: Call): PipelineParts {
  const { scope, registry, batchSize = Infinity, rebuildIndexes = true, keepsRows = false } = options;
  const { memory = new ParentMemory() } = options;
  const writer = database.writer({ batchSize, rebuildIndexes });
  const rowCounts = new RowCounts(database, scope, call.expected);
  const values = new FetchedValues(database, writer, rowCounts, async (known) => {
    await call.giveWay();
    return options.getKnown(database.db, known);
  });
  const ancestry = new Ancestry(database, registry, scope, memory, call.expected);
  const children = new ChildMaker(registry);

  const stored = new StoredParents(database, scope);
  const pools = new Pools({
    stored,
    memory,
    expected: call.expected,
    keepsRows: call.keepsParents,
  });
  const cycles = new Cycles(writer);
  const picker = new Picker();
  const maker = new ParentMaker(pools, picker, (draft) => rowMaker.complete(draft));
  const policy = options.policy({ pools, picker, maker, cycles, ancestry });

  const triggerRows = new TriggerRows(database, registry, scope);
  const adoption = new Adoption(database, triggerRows);
  const taken = new TakenKeys();
  const storedKeys = new StoredKeys(database, taken, {
    isKnownEmpty: (table) => rowCounts.isKnownEmpty(table),
    isFinalOnceComplete: (draft, key) => isFinalOnceComplete(draft, key, pools, cycles),
    wouldAdopt: (key, rows, draftAt) => adoption.wouldAdopt(key, rows, draftAt),
    readsAll: options.stopsWhenFull ?? false,
    isOptimistic: options.isOptimistic ?? false,
  });
  const checks = new Checks(policy, true);
  const uniqueKeys = new UniqueKeys(taken, checks, policy, (draft, key) => storedKeys.consult(draft, key));
  const enforcers = [checks, uniqueKeys, new OpaqueChecks(database, checks)];
  const rowMaker: RowMaker = new RowMaker({
    scope,
    registry,
    databaseValues: values,
    ancestors: ancestry,
    policy,
    taken,
    enforcers,
  });

  const updater = new WaveUpdater({
    database,
    writer,
    values,
    taken,
    storedKeys,
    pools,
    ancestry,
    triggerRows,
    recomplete: call.recomplete,
  });
  const waveWriter = new WaveWriter({
    database,
    batchSize,
    triggerRows,
    adoption,
    writer,
    values,
    pools,
    cycles,
    children,
    keepsRows,
    each: call.each,
  });
  const refusals = new Refusals({
    write: (drafts, expected, deferred) => waveWriter.writeInSavepoint(drafts, expected, deferred),
    isActive: () => database.adapter.isActive(database.connection),
    vary: (draft, variation) => updater.vary(draft, variation),
    mayCopyParents: options.stopsWhenFull ?? false,
    checksDeferred: options.checksDeferred ?? false,
  });
  return {
    writer,
    rowCounts,
    values,
    pools,
    cycles,
    ancestry,
    children,
    uniqueKeys,
    storedKeys,
    rowMaker,
    updater,
    waveWriter,
    triggerRows,
    refusals,
  };
}
