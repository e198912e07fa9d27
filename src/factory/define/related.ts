import type { DrizzleTable, Row } from '../../schema/model.js';
import { plainRegistry } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { distinct, processWide } from '../../support/collections.js';

interface Family {
  /** The id of its table. */
  readonly table: string;
  parents: Row[] | undefined;
  children: Row[] | undefined;
}

const families = processWide('families', () => new WeakMap<object, Family>());

const stubs = processWide('stubs', () => new WeakMap<object, () => void>());

/** `grow` makes the stub's relatives, and records it with them. */
export function recordStub(row: Row, grow: () => void): void {
  stubs.set(row, grow);
}

function growStub(row: object): void {
  try {
    stubs.get(row)?.();
  } catch (error) {
    // If growing fails, a second `related` must not return half of the relatives.
    families.delete(row);
    throw error;
  }
}

export function recordRow(row: Row, table: string): void {
  families.set(row, { table, parents: undefined, children: undefined });
}

export function recordLink(row: Row | undefined, relation: 'parents' | 'children', other: Row | undefined): void {
  const family = row && families.get(row);
  if (!family || !other) return;
  // An array that grows by `push` reserves room for 17, and most rows have one parent.
  if (family[relation]) family[relation].push(other);
  else family[relation] = [other];
}

/** The id of the table that furrow created this row in, if it did. */
export function createdIn(row: object): string | undefined {
  return families.get(row)?.table;
}

/**
 * The rows of `table` that were made with `row`: its children and parents, or else the nearest beyond them.
 * Given a stub, it returns stubs.
 *
 * @example
 * const post = await postFactory.has(commentFactory, 5).create(db);
 * related(post, comments); // five rows
 * const [author] = related(post, users);
 */
export function related<T extends DrizzleTable>(row: object, table: T): T['$inferSelect'][] {
  const { id } = plainRegistry.table(table);
  if (!families.has(row)) growStub(row);
  if (!families.has(row))
    throw invalid('related() takes a row as create, createMany or stub returned it, not a copy or a built row.');
  const next = (rows: object[], relation: 'parents' | 'children'): Row[] =>
    rows.flatMap((one) => families.get(one)?.[relation] ?? []);
  const seen = new Set([row]);
  // Never go down after going up: a parent's other children are not related to this row.
  let [below, above]: [object[], object[]] = [[row], []];
  while (below.length + above.length > 0) {
    const isNew = (one: object): boolean => !seen.has(one);
    [below, above] = [
      next(below, 'children').filter(isNew),
      distinct(next([...below, ...above], 'parents')).filter(isNew),
    ];
    const found = distinct([...below, ...above]).filter((one) => families.get(one)?.table === id);
    if (found.length > 0) return found;
    for (const one of [...below, ...above]) seen.add(one);
  }
  return [];
}
