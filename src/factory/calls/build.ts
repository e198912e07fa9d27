// Rows without a database.
import { fromSqlValue } from '../../inference/checks/column-value.js';
import { defaultValue } from '../../inference/constraints.js';
import { inColumnType } from '../../inference/inference.js';
import { label } from '../../schema/keys.js';
import type { Row } from '../../schema/model.js';
import { plainRegistry, type TableRegistry } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { FurrowError, hasCode } from '../../support/errors.js';
import { currentScope, inScope, type Scope } from '../../values/core/scope.js';
import { Checks } from '../constraints/checks.js';
import { TakenKeys } from '../constraints/taken-keys.js';
import { UniqueKeys } from '../constraints/unique-keys.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import { recordStub } from '../define/related.js';
import { standInChooser } from '../parents/stand-ins.js';
import { RowMaker } from '../row-maker.js';
import { standIn } from '../row/cells.js';
import { DraftState } from '../row/draft-state.js';
import { type Draft, rowOfDraft } from '../row/draft.js';
import type { DatabaseValues } from '../row/environment.js';
import { Plan } from '../row/plan.js';
import { seqOffsetOf } from '../write/row-counts.js';
import { selectedRow } from '../row/selected.js';
import { StubFamily } from './stub-family.js';
import { stubParents } from './stub-parents.js';

const BUILT_KEYS = {};
const STUBBED = {};

const WITHOUT_DATABASE: DatabaseValues = {
  demand: 0,
  rowCount: (table) => seqOffsetOf(currentScope(), table),
  defaultOf(draft, column) {
    const known = defaultValue(column, () => draft.environment.scope.now);
    if (column.type.dimensions.length > 0 && Array.isArray(known) && known.length === 0) return [];
    return inColumnType(column, fromSqlValue(column, known)) ?? standIn(draft, column, draft.seq);
  },
  compute() {},
  highest: () => 0,
  known: (known) =>
    entry(
      currentScope().memory(STUBBED, () => new Map<string, Row>()),
      known.text,
      () => stub(known.recipe, known.key),
    ),
  resolve(_promise, column) {
    throw invalid(
      `${label(column)} was given a promise, which build() and stub() cannot wait for. Await it first, or use create().`,
    );
  },
};

function rowMaker(scope: Scope, taken: TakenKeys, registry: TableRegistry, chooser = standInChooser()): RowMaker {
  const ancestors = stubParents((recipe) => buildDrafts(recipe, 1, undefined)[0]!);
  const checks = new Checks(chooser);
  const enforcers = [checks, new UniqueKeys(taken, checks, chooser)];
  return new RowMaker({
    scope,
    registry,
    databaseValues: WITHOUT_DATABASE,
    ancestors,
    chooser,
    taken,
    enforcers,
  });
}

function buildDrafts(recipe: Recipe, count: number, layer: AnyLayer | undefined, mayForget = true): Draft[] {
  const scope = currentScope();
  // Rows from separate calls often end up in one insert, so they avoid each other's keys while there is room.
  const taken = scope.memory(BUILT_KEYS, () => new TakenKeys());
  const hadKeys = !taken.isEmpty;
  const maker = rowMaker(scope, taken, plainRegistry);
  const plan = Plan.of(plainRegistry, recipe).with(layer);
  try {
    // A column function may build rows of its own, and then goes on with its stream.
    return scope.random.aside(() =>
      Array.from({ length: count }, (_, index) => {
        const draft = new DraftState(maker, plan, index);
        maker.complete(draft);
        return draft;
      }),
    );
  } catch (error) {
    if (!hasCode(error, 'UNIQUE_EXHAUSTED')) throw error;
    scope.forget(BUILT_KEYS);
    if (!mayForget || !hadKeys) throw error;
    return buildDrafts(recipe, count, layer, false);
  }
}

export function build(recipe: Recipe, count: number, layer: AnyLayer | undefined): Row[] {
  return buildDrafts(recipe, count, layer).map((draft) => rowOfDraft(draft));
}

/** A few rows of the plan as they would be stored, with stand-ins for their keys. It stops at one that cannot be built. */
export function sampleRows(registry: TableRegistry, plan: Plan, count: number): { rows: Row[]; error?: FurrowError } {
  const maker = rowMaker(currentScope(), new TakenKeys(), registry);
  const rows: Row[] = [];
  try {
    while (rows.length < count) {
      const draft = new DraftState(maker, plan, rows.length);
      maker.complete(draft);
      rows.push(selectedRow(draft));
    }
  } catch (error) {
    if (!(error instanceof FurrowError)) throw error;
    return { rows, error };
  }
  return { rows };
}

/** Its relatives are made when `related` asks for them, so a stub that needs none costs no more than its own row. */
export function stub(recipe: Recipe, layer: AnyLayer | undefined): Row {
  const draft = buildDrafts(recipe, 1, layer)[0]!;
  const row = selectedRow(draft);
  recordStub(row, () => {
    const { scope } = draft.environment;
    const taken = new TakenKeys();
    taken.claim(draft);
    const family = new StubFamily((chooser) => rowMaker(scope, taken, plainRegistry, chooser));
    inScope(scope, () => scope.random.aside(() => family.grow(draft, row)));
  });
  return row;
}
