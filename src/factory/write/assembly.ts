// Puts together the parts of one call's pipeline.
import type { Writer } from '../../database/adapter.js';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import { assertTenantNames, hierarchyOf } from '../../meaning/tenants/detection.js';
import { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, Row } from '../../schema/model.js';
import { lazy } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import type { RunRules } from '../calls/run-rules.js';
import { Checks } from '../constraints/checks.js';
import { OpaqueChecks } from '../constraints/opaque-checks.js';
import { StoredKeys } from '../constraints/stored-keys.js';
import { TakenKeys } from '../constraints/taken-keys.js';
import { UniqueKeys } from '../constraints/unique-keys.js';
import type { Known } from '../define/known-row.js';
import type { Ancestry } from '../parents/ancestry.js';
import { Call, type FillPlan } from '../parents/call.js';
import type { Policy } from '../parents/choice.js';
import { ParentChooser } from '../parents/chooser.js';
import { creationTime, latestParentTime } from '../parents/creation-times.js';
import { Cycles } from '../parents/cycles.js';
import { Facts } from '../parents/facts.js';
import { ParentReader } from '../parents/parent-reader.js';
import { Pools } from '../parents/pools.js';
import { type Notes, Store } from '../parents/store.js';
import { RowMaker } from '../row-maker.js';
import type { Draft } from '../row/draft.js';
import type { AncestorSource } from '../row/environment.js';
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
  readonly policy: Policy<Call>;
  /** The run that it is part of, and its plan if that is a `fill`. */
  readonly run: RunRules | undefined;
  readonly fill?: FillPlan;
  /** What earlier calls of the same transaction have read of stored parents. */
  readonly notes?: Notes;
  readonly batchSize?: number | undefined;
  readonly rebuildIndexes?: boolean | undefined;
  /** Whether every row is wanted back, as the database has it. */
  readonly keepsRows?: boolean;
  /** Whether a unique key that runs out ends the rows early, and is no error. */
  readonly mayEndShort?: boolean;
  /** Whether the call will be repeated with full checks if the database refuses a row. */
  readonly isOptimistic?: boolean;
  /** Whether rows are varied for a deferred trigger too, though later rows might have satisfied it. */
  readonly checksDeferred?: boolean;
}

/** What the parts ask of the call that they serve. */
interface Host {
  /** About how many rows are being made at this level of the graph. */
  expected(): number;
  keepsParents(): boolean;
  each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void>;
  recomplete(drafts: readonly Draft[]): Promise<void>;
  prepareForUserCode(): Promise<void>;
}

export interface PipelineParts {
  readonly writer: Writer;
  readonly rowCounts: RowCounts;
  readonly values: FetchedValues;
  readonly pools: Pools;
  readonly cycles: Cycles;
  readonly store: Store;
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

/** Whether other rows or a hook use its values as soon as it is complete, so that it cannot be drawn again later. */
function isFinalOnceComplete(draft: Draft, key: KeyRule, pools: Pools, cycles: Cycles): boolean {
  const { plan, table, origin, parents } = draft;
  const isInWideKey = origin?.as === 'parent' && origin.key.columns.length > 1;
  if (plan.recipe.afterBuild.length > 0 || isInWideKey || pools.takesDrafts(table) || cycles.exist) return true;
  return parents.size > 0 && hasParentFrom(draft, key);
}

export function assemble(database: Database, options: PipelineOptions, host: Host): PipelineParts {
  const { scope, registry, batchSize = Infinity, rebuildIndexes = true, keepsRows = false } = options;
  const { policy, run, fill, notes, mayEndShort = false } = options;
  assertTenantNames(registry, scope.tenantNames);
  const writer = database.writer({ batchSize, rebuildIndexes });
  const rowCounts = new RowCounts(database, scope, host.expected);
  const values = new FetchedValues(database, writer, rowCounts, async (known) => {
    await host.prepareForUserCode();
    return options.getKnown(database.db, known);
  });
  const children = new ChildMaker(registry);
  const store = new Store(database, host.expected, notes);
  const pools = new Pools(store, scope, host.keepsParents);
  const cycles = new Cycles(writer);
  // Outside `fill`, `tenant: false` leaves a row's parents unrelated.
  const isFlat = scope.tenantNames.tenant === false && !fill;
  const hierarchy = lazy(() => (isFlat ? new Hierarchy(undefined, false) : hierarchyOf(registry, scope.tenantNames)));
  const call = new Call(store, pools, hierarchy, policy.addsParents, run, fill);
  const chooser = new ParentChooser(policy, call, cycles, (draft) => rowMaker.complete(draft));
  const parentReader = new ParentReader(store, () => hierarchy().tenancy);
  const times = new Facts(creationTime(store), store);
  const ancestors: AncestorSource = {
    latestParentTime: (draft, reader) => latestParentTime(times, draft, reader),
    ancestor: (draft, reader, table, via) => parentReader.ancestor(draft, reader, table, via),
  };
  const triggerRows = new TriggerRows(database, registry, scope);
  const adoption = new Adoption(database, triggerRows);
  const taken = new TakenKeys();
  const storedKeys = new StoredKeys(database, taken, {
    isKnownEmpty: (table) => rowCounts.isKnownEmpty(table),
    isFinalOnceComplete: (draft, key) => isFinalOnceComplete(draft, key, pools, cycles),
    wouldAdopt: (key, rows, draftAt) => adoption.wouldAdopt(key, rows, draftAt),
    readsAll: mayEndShort,
    isOptimistic: options.isOptimistic ?? false,
  });
  const checks = new Checks(chooser, true);
  const uniqueKeys = new UniqueKeys(taken, checks, chooser, (draft, key) => storedKeys.consult(draft, key));
  const enforcers = [checks, uniqueKeys, new OpaqueChecks(database, checks)];
  const rowMaker: RowMaker = new RowMaker({
    scope,
    registry,
    databaseValues: values,
    ancestors,
    chooser,
    sharedColumns: fill?.sharedColumns,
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
    parentReader,
    triggerRows,
    recomplete: host.recomplete,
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
    each: host.each,
  });
  const refusals = new Refusals({
    write: (drafts, expected, deferred) => waveWriter.writeInSavepoint(drafts, expected, deferred),
    isActive: () => database.adapter.isActive(database.connection),
    vary: (draft, variation) => updater.vary(draft, variation),
    mayCopyParents: mayEndShort,
    checksDeferred: options.checksDeferred ?? false,
  });
  return {
    writer,
    rowCounts,
    values,
    pools,
    cycles,
    store,
    ancestry: call.ancestry,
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
