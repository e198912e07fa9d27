// Rows without a database.
import { compile } from '../inference/checks/compiler.js';
import { evaluate } from '../inference/checks/evaluation.js';
import { fromSqlValue } from '../inference/checks/proposals.js';
import { plainCatalog } from '../schema/catalog.js';
import { isSql } from '../schema/internals.js';
import type { Column, Row } from '../schema/model.js';
import { FurrowError } from '../support/errors.js';
import { currentScope } from '../values/core/scope.js';
import { Call } from './call.js';
import { LEFT, standIn } from './cells.js';
import { complete } from './completion.js';
import { Draft } from './draft.js';
import type { AnyLayer, Recipe } from './recipe.js';

const BUILT_KEYS = {};

function buildDrafts(recipe: Recipe, count: number, layer: AnyLayer | undefined, mayForget = true): Draft[] {
  const scope = currentScope();
  const call = new Call({ scope, catalog: plainCatalog });
  // Rows from separate calls often end up in one insert, so they avoid each other's keys while there is room.
  call.taken = scope.memory(BUILT_KEYS, () => call.taken);
  const plan = call.plan(recipe).with(layer);
  const hadKeys = call.taken.size > 0;
  try {
    // A column function may build rows of its own, and then goes on with its stream.
    return scope.random.aside(() =>
      Array.from({ length: count }, (_, index) => {
        const draft = new Draft(call, plan, index);
        complete(draft);
        return draft;
      }),
    );
  } catch (error) {
    if (!(error instanceof FurrowError) || error.code !== 'UNIQUE_EXHAUSTED') throw error;
    scope.forget(BUILT_KEYS);
    if (!mayForget || !hadKeys) throw error;
    return buildDrafts(recipe, count, layer, false);
  }
}

export function build(recipe: Recipe, count: number, layer: AnyLayer | undefined): Row[] {
  return buildDrafts(recipe, count, layer).map((draft) => draft.toRow());
}

function stubValue(draft: Draft, column: Column): unknown {
  if (column.generated) {
    const [value] = evaluate(compile(draft.table, column.generated), draft);
    return value === null ? null : (fromSqlValue(column, value!) ?? standIn(draft, column, draft.seq));
  }
  const value = draft.settle(column);
  return value === LEFT ? null : isSql(value) ? standIn(draft, column, draft.seq) : value;
}

export function stub(recipe: Recipe, layer: AnyLayer | undefined): Row {
  const [draft] = buildDrafts(recipe, 1, layer) as [Draft];
  return Object.fromEntries(draft.table.columns.map((column) => [column.key, stubValue(draft, column)]));
}
