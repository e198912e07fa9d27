import type { Database } from '../../database/database.js';
import type { Table } from '../../schema/model.js';
import { processWide } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import type { WriteOptions } from '../define/types.js';

/** What a seeder run asks of every factory call inside it, the calls of a `run` function or a hook included. */
export interface RunRules extends WriteOptions {
  /** Whether a seeder of the run fills the table, and so decides how many rows it has. */
  hasSeeder(table: Table): boolean;
  /** Called with something that the report should say about the seeder. */
  onRemark(remark: string): void;
  /** Called before rows go into a table. It may refuse them by throwing. */
  onWrite(table: Table, count: number): void;
  /** Called with a call's row counts, once it has succeeded, and with their negatives if it is then undone. */
  onCounts(counts: Readonly<Record<string, number>>): void;
}

const rules = processWide('run-rules', () => new WeakMap<Scope, RunRules>());

export function setRunRules(scope: Scope, runRules: RunRules): void {
  rules.set(scope, runRules);
}

export function runRulesOf(scope: Scope): RunRules | undefined {
  return rules.get(scope);
}

/** Counts a call's rows for the scope's run, unless a savepoint around the call is rolled back. */
export function reportCounts(scope: Scope, database: Database, counts: Readonly<Record<string, number>>): void {
  const runRules = rules.get(scope);
  if (!runRules) return;
  runRules.onCounts(counts);
  database.onUndo(() => runRules.onCounts(Object.fromEntries(Object.entries(counts).map(([id, n]) => [id, -n]))));
}
