import { entry } from '../support/collections.js';
import { isRequired, isSelfReference } from './keys.js';
import type { ForeignKey, Table } from './model.js';

/** "Comes after" relations that never form a cycle: an edge that would close one is refused. */
export class Precedence<T> {
  private readonly edges = new Map<T, Set<T>>();

  before(node: T): ReadonlySet<T> {
    return entry(this.edges, node, () => new Set());
  }

  /** The nodes from `from` to `to`, both included, if `from` waits for `to`. */
  path(from: T, to: T, seen = new Set<T>()): T[] | undefined {
    if (from === to) return [to];
    seen.add(from);
    for (const next of this.before(from)) {
      const rest = seen.has(next) ? undefined : this.path(next, to, seen);
      if (rest) return [from, ...rest];
    }
    return undefined;
  }

  add(node: T, earlier: T): boolean {
    if (this.path(earlier, node)) return false;
    entry(this.edges, node, () => new Set()).add(earlier);
    return true;
  }

  /** At each step, the first of `nodes` that waits for no other. */
  sort(nodes: readonly T[]): T[] {
    const waiting = new Set(nodes);
    const sorted: T[] = [];
    while (waiting.size > 0) {
      const next = [...waiting].find((node) => ![...this.before(node)].some((earlier) => waiting.has(earlier)))!;
      waiting.delete(next);
      sorted.push(next);
    }
    return sorted;
  }
}

/** The tables, and all those that they point at, however far. */
export function withParents(tables: Iterable<Table>): Table[] {
  const found = new Set(tables);
  for (const table of found) for (const key of table.foreignKeys) found.add(key.target);
  return [...found];
}

/**
 * Parents first. `closing` holds the keys that point forward, because each closes a cycle. Each of `preferences` puts a table
 * after another, unless a key says otherwise.
 */
export function orderTables(
  tables: readonly Table[],
  preferences: readonly Pick<ForeignKey, 'table' | 'target'>[] = [],
): { order: Table[]; closing: ForeignKey[] } {
  const keys = tables
    .flatMap((table) => table.foreignKeys)
    .filter((key) => !isSelfReference(key) && tables.includes(key.target));
  // An optional key that a CHECK mentions may be needed after all, so a cycle is broken at other keys first.
  const isChecked = (key: ForeignKey): boolean =>
    key.table.checks.some((check) => key.columns.some((column) => check.sql.includes(column.name)));
  const strength = (key: ForeignKey): number => (isRequired(key) ? 2 + Number(key.enforced) : Number(isChecked(key)));
  const precedence = new Precedence<Table>();
  const closing = keys
    .sort((a, b) => strength(b) - strength(a))
    .filter((key) => !precedence.add(key.table, key.target));
  for (const { table, target } of preferences) precedence.add(table, target);
  return { order: precedence.sort(tables.toSorted((a, b) => (a.id < b.id ? -1 : 1))), closing };
}

/** The required keys that lead from one table to another, if any do. */
export function requiredPath(from: Table, to: Table, seen = new Set<Table>()): ForeignKey[] | undefined {
  if (from === to) return [];
  seen.add(from);
  for (const key of from.foreignKeys) {
    const rest = isRequired(key) && !seen.has(key.target) ? requiredPath(key.target, to, seen) : undefined;
    if (rest) return [key, ...rest];
  }
  return undefined;
}

const depths = new WeakMap<Table, number>();

/** How many required keys the longest chain above the table has. */
export function depthOf(table: Table): number {
  if (depths.has(table)) return depths.get(table)!;
  // A cycle ends here.
  depths.set(table, 0);
  const above = table.foreignKeys.filter((key) => isRequired(key) && !isSelfReference(key));
  depths.set(table, Math.max(0, ...above.map(({ target }) => 1 + depthOf(target))));
  return depths.get(table)!;
}
