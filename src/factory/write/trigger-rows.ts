// Remembers the rows that triggers made for furrow's inserts, as they were then. Only such a row may be adopted, and only
// while it is still the same.
import { hash } from 'node:crypto';
import { inspect } from 'node:util';
import type { Database } from '../../database/database.js';
import { constraintsOf, type KeyRule } from '../../inference/constraints.js';
import { textOfKey, textOfRow } from '../../inference/sql-value.js';
import { bySqlName, propertiesOf, valuesIn } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { entry, groupBy, memoized, processWide } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import { tokenize } from '../../support/sql-tokens.js';
import type { Scope } from '../../values/core/scope.js';
import type { Key } from '../parents/store.js';
import type { Draft } from '../row/draft.js';

/** Of each unique key. The oldest are forgotten. */
const MOST_REMEMBERED = 200_000;
const MEMORY = processWide('trigger-rows', () => ({}));

/** A unique key that holds a foreign key, where the parent's triggers may insert the row. */
export interface TriggeredKey {
  readonly key: KeyRule;
  readonly toParent: ForeignKey;
}

/** One call's writes, which no longer count once they are undone. */
interface Writes {
  isUndone: boolean;
  /** The call or run that they are part of. */
  readonly operation: WeakRef<object> | undefined;
}

/** A row as its trigger left it. */
interface Snapshot {
  /** In the model of the table that it was read with. */
  readonly columns: readonly Column[];
  readonly values: readonly unknown[];
  readonly digest: string;
  readonly madeBy: Writes;
  adoptedBy: Writes | undefined;
}

interface Memory {
  /** By the name of a key, and then by its values. */
  readonly snapshots: Map<string, Map<string, Snapshot>>;
  /** By the name of a key: the parents whose deferred triggers may still have to make its rows. */
  readonly awaited: Map<string, Key[]>;
}

const insertsRows = memoized(({ behaviour }: Table): boolean =>
  ['insert', 'perform', 'execute', 'call', 'replace'].some((word) => behaviour.triggerCode?.includes(word)),
);

const mentions = (code: string | undefined, { name }: Table): boolean => code?.includes(name.toLowerCase()) === true;

export const triggeredKeysOf = memoized((table: Table): readonly TriggeredKey[] => {
  const keys = table.foreignKeys.filter(
    ({ target, targetColumns }) =>
      insertsRows(target) && propertiesOf(targetColumns) === propertiesOf(target.primaryKey),
  );
  return keys.flatMap((toParent) =>
    constraintsOf(table)
      .keys.filter((key) => !key.where && key.parts.every((part) => part.is === 'column'))
      .filter((key) => toParent.columns.every((column) => key.columns.includes(column)))
      .map((key) => ({ key, toParent })),
  );
});

const keysBelow = new WeakMap<Table, readonly TriggeredKey[]>();

/** The keys to this table whose rows its triggers may insert, themselves or through the triggers of another table. */
function triggeredKeysBelow(registry: LiveRegistry, parent: Table): readonly TriggeredKey[] {
  return entry(keysBelow, parent, () => {
    const reached = new Set([parent]);
    for (const { behaviour } of reached)
      for (const table of registry.tables) if (mentions(behaviour.triggerCode, table)) reached.add(table);
    const readable = [...reached].filter(({ id }) => registry.isReadable(id));
    return readable.flatMap(triggeredKeysOf).filter(({ toParent }) => toParent.target.id === parent.id);
  });
}

/**
 * The parent's deferred triggers that would make this key's rows at the commit, and then clash with furrow's own rows.
 */
function deferredMakersOf({ toParent: { table, target } }: TriggeredKey): string[] {
  const inserts = (code: string): boolean => {
    const words = tokenize(code, table.dialect.lexicon).map(({ value }) => value.toLowerCase());
    const isTarget = (at: number): boolean => words[at + (words[at + 2] === '.' ? 3 : 1)] === table.name.toLowerCase();
    return words.some((word, at) => word === 'into' && words[at - 1] === 'insert' && isTarget(at));
  };
  return (target.behaviour.deferredTriggers ?? []).flatMap(({ constraint, code }) =>
    inserts(code) ? [constraint] : [],
  );
}

/** The same in every model of the table. */
const nameOf = ({ columns }: KeyRule): string =>
  JSON.stringify([columns[0]!.table.id, ...columns.map(({ name }) => name)]);

/** The schema may declare a column that the database lacks. */
const storedColumnsOf = memoized(({ columns }: Table) => columns.filter(({ storedType }) => storedType !== undefined));

const digestOf = (table: Table, row: Row): string =>
  hash(
    'sha1',
    inspect(valuesIn(row, storedColumnsOf(table)), { depth: null, maxStringLength: null, maxArrayLength: null }),
  );

// The closure is made out here, so that a long transaction does not keep every call's whole scope alive.
const markerOfUndone = (writes: Writes) => (): void => void (writes.isUndone = true);

/** Call after a reset, since the same ids then belong to other rows. */
export function forgetTriggerRows(scope: Scope): void {
  scope.forget(MEMORY);
}

export class TriggerRows {
  private ownWrites: Writes | undefined;

  constructor(
    private readonly database: Database,
    private readonly registry: LiveRegistry,
    private readonly scope: Scope,
  ) {}

  /** The columns that it needs from a table's rows once those are written. */
  wantedOf(table: Table): readonly Column[] {
    return insertsRows(table) && triggeredKeysBelow(this.registry, table).length > 0 ? table.primaryKey : [];
  }

  /** Looks at what the triggers have made for these rows, before any other code can run. */
  async noteInserted(drafts: readonly Draft[]): Promise<void> {
    const stored = drafts.filter(({ isSkipped }) => !isSkipped);
    const wanted = stored.length > 0 ? this.wantedOf(stored[0]!.table) : [];
    if (wanted.length > 0)
      await this.noteParents(
        stored[0]!.table,
        stored.map((draft) => draft.valuesOf(wanted)),
        [],
      );
  }

  /** Runs the deferred triggers that make this table's rows. Returns whether there were any to run. */
  async fireDeferred(table: Table): Promise<boolean> {
    let hasFired = false;
    for (const triggered of triggeredKeysOf(table)) {
      const parents = this.memory.awaited.get(nameOf(triggered.key))?.splice(0) ?? [];
      if (parents.length === 0) continue;
      // A row that is there already was made at an earlier commit, and may have been changed since.
      const before = await this.read(triggered.toParent.columns, parents);
      await this.database.fireDeferred(deferredMakersOf(triggered));
      await this.takeSnapshots(triggered, parents, [], before);
      hasFired = true;
    }
    return hasFired;
  }

  /** For each of these values of the key: the row by SQL names, if a trigger made it and nobody has changed or adopted it. */
  async untouched(key: KeyRule, rows: readonly Row[]): Promise<(Row | undefined)[]> {
    const snapshots = rows.map((row) => this.snapshotOf(key, row));
    const current = new Map<Snapshot, Row>();
    for (const [columns, some] of groupBy(
      snapshots.flatMap((one) => one ?? []),
      (one) => one.columns,
    )) {
      // Until this call has committed, nobody else sees the rows of its own triggers.
      const locks = some.some(({ madeBy }) => madeBy.operation?.deref() !== this.database.operation);
      const byDigest = new Map(some.map((snapshot) => [snapshot.digest, snapshot]));
      for (const row of await this.read(
        columns,
        some.map(({ values }) => values),
        locks,
      )) {
        const snapshot = byDigest.get(digestOf(columns[0]!.table, row));
        if (snapshot) current.set(snapshot, bySqlName(columns[0]!.table, row));
      }
    }
    return snapshots.map((snapshot) => snapshot && current.get(snapshot));
  }

  /** A row is adopted only once, even if that changed nothing. */
  noteAdopted(key: KeyRule, row: Row): void {
    const snapshot = this.snapshotOf(key, row);
    if (snapshot) snapshot.adoptedBy = this.writes;
  }

  /** `above` are the tables whose triggers led here. */
  private async noteParents(table: Table, parents: readonly Key[], above: readonly Table[]): Promise<void> {
    for (const triggered of triggeredKeysBelow(this.registry, table)) {
      await this.takeSnapshots(triggered, parents, [...above, table]);
      if (deferredMakersOf(triggered).length === 0) continue;
      const awaited = entry(this.memory.awaited, nameOf(triggered.key), () => []);
      awaited.push(...parents);
      awaited.splice(0, awaited.length - MOST_REMEMBERED);
    }
  }

  private async takeSnapshots(
    { key, toParent }: TriggeredKey,
    parents: readonly Key[],
    above: readonly Table[],
    except: readonly Row[] = [],
  ): Promise<void> {
    const { table } = toParent;
    const { columns } = key;
    const old = new Set(except.map((row) => textOfRow(row, columns)));
    const rows = (await this.read(toParent.columns, parents)).filter((row) => !old.has(textOfRow(row, columns)));
    const snapshots = entry(this.memory.snapshots, nameOf(key), () => new Map());
    for (const row of rows) {
      const [values, digest] = [valuesIn(row, columns), digestOf(table, row)];
      snapshots.set(textOfKey(columns, values), { columns, values, digest, madeBy: this.writes, adoptedBy: undefined });
    }
    for (const oldest of snapshots.keys()) if (snapshots.size <= MOST_REMEMBERED || !snapshots.delete(oldest)) break;
    if (rows.length > 0 && insertsRows(table) && !above.includes(table))
      await this.noteParents(
        table,
        rows.map((row) => valuesIn(row, table.primaryKey)),
        above,
      );
  }

  /** No rows where the role may not read or lock them all, and so they are not adopted. */
  private read(columns: readonly Column[], keys: readonly Key[], locks = false): Promise<Row[]> {
    return this.database
      .statement((inner) => inner.findRows(columns, keys, storedColumnsOf(columns[0]!.table), { locks }))
      .catch((error: unknown) => (hasCode(error, 'PERMISSION_DENIED') ? [] : Promise.reject(error)));
  }

  private snapshotOf(key: KeyRule, row: Row): Snapshot | undefined {
    const snapshot = this.memory.snapshots.get(nameOf(key))?.get(textOfRow(row, key.columns));
    return snapshot && !snapshot.madeBy.isUndone && snapshot.adoptedBy?.isUndone !== false ? snapshot : undefined;
  }

  private get writes(): Writes {
    if (this.ownWrites) return this.ownWrites;
    const { operation } = this.database;
    const writes = { isUndone: false, operation: operation && new WeakRef(operation) };
    this.database.onUndo(markerOfUndone(writes));
    return (this.ownWrites = writes);
  }

  private get memory(): Memory {
    const byDatabase = this.scope.memory(MEMORY, () => new WeakMap<object, Memory>());
    return entry(byDatabase, this.database.identity, () => ({ snapshots: new Map(), awaited: new Map() }));
  }
}
