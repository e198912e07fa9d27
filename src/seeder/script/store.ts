// A script expects every answer at once, so its store works in memory, and notes what has to be written afterwards.
import { stub } from '../../factory/calls/build.js';
import { blankRecipe } from '../../factory/define/recipe.js';
import { identityOf, isInForeignKey, valuesIn } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { exactInteger } from '../../schema/wide-integers.js';
import { invalid, show } from '../../support/arguments.js';
import { FurrowError } from '../../support/errors.js';
import { columnCalled, rowOfItem } from './item-values.js';

export type Change =
  | { readonly kind: 'create'; readonly table: Table; readonly row: Row }
  | { readonly kind: 'update'; readonly table: Table; readonly key: Row; readonly row: Row }
  | { readonly kind: 'delete'; readonly table: Table; readonly key: Row };

/** `item` is what the script sees, and `row` the same as Drizzle takes it. */
interface Entry {
  readonly item: Row;
  readonly row: Row;
}

/** One table's rows. */
export class ItemCollection {
  private readonly entries = new Map<string | symbol, Entry>();
  private readonly key: readonly Column[];
  private readonly hadRows: boolean;
  private nextId: bigint;

  /** `firstId` is where the table's sequence is known to stand. */
  constructor(
    private readonly table: Table,
    stored: readonly Row[],
    firstId: bigint,
    private readonly changes: Change[],
  ) {
    this.key = identityOf(table);
    this.hadRows = stored.length > 0;
    this.nextId = firstId;
    for (const row of stored) this.add({ item: row, row });
  }

  list(): Row[] {
    return [...this.entries.values()].map(({ item }) => ({ ...item }));
  }

  get(id: unknown): Row | undefined {
    const found = this.entries.get(String(id));
    return found && { ...found.item };
  }

  /** An item without an id is never given one that a later item of the list brings. */
  create(items: readonly unknown[]): Row[] {
    const rows = items.map((item) => rowOfItem(this.table, item));
    for (const row of rows) this.countPast(row);
    return rows.map((given, i) => {
      const key = this.missingKey(given);
      const entry = { item: { ...(items[i] as Row), ...key }, row: { ...given, ...key } };
      this.add(entry);
      this.changes.push({ kind: 'create', table: this.table, row: entry.row });
      return { ...entry.item };
    });
  }

  update(id: unknown, values: unknown): Row | null {
    const { table } = this;
    const found = this.entries.get(String(id));
    if (!found) return null;
    const row = rowOfItem(table, values);
    for (const { property } of this.key) delete row[property];
    const shown = Object.entries(values as Row).filter(([name]) => columnCalled(table, name).property in row);
    const item = { ...found.item, ...Object.fromEntries(shown) };
    this.entries.set(String(id), { item, row: found.row });
    if (shown.length > 0) this.changes.push({ kind: 'update', table, key: found.row, row });
    return { ...item };
  }

  delete(id: unknown): true | null {
    const found = this.entries.get(String(id));
    if (!found) return null;
    this.entries.delete(String(id));
    this.changes.push({ kind: 'delete', table: this.table, key: found.row });
    return true;
  }

  /** Code that was written for a mock server's memory must not empty a real table. */
  clear(): void {
    const { table, changes } = this;
    if (this.hadRows)
      throw invalid(`store.clear would delete the stored rows of "${table.id}". "furrow reset" does that.`);
    this.entries.clear();
    for (const change of changes.splice(0)) if (change.table !== table) changes.push(change);
  }

  private add(entry: Entry): void {
    const parts = valuesIn(entry.row, this.key);
    const hasId = parts.length > 0 && parts.every((part) => part !== undefined && part !== null);
    const id = hasId ? parts.join() : Symbol();
    if (this.entries.has(id))
      throw new FurrowError('CONSTRAINT_VIOLATION', `"${this.table.id}" already has a row with the id ${show(id)}.`);
    this.entries.set(id, entry);
    this.countPast(entry.row);
  }

  private countPast(row: Row): void {
    for (const column of this.key) {
      const id = row[column.property] as number | bigint | undefined;
      if (column.default?.kind === 'sequence' && id !== undefined && id >= this.nextId) this.nextId = BigInt(id) + 1n;
    }
  }

  /** The script needs the id now, to point other rows at it. A part that is a foreign key is left to the insert. */
  private missingKey(row: Row): Row {
    const { table } = this;
    const key: Row = {};
    for (const column of this.key) {
      const { property, type } = column;
      if (row[property] !== undefined || !column.notNull || column.generated) continue;
      if (isInForeignKey(column)) continue;
      if (column.default?.kind !== 'sequence') key[property] = stub(blankRecipe(table.drizzle), row)[property];
      else key[property] = type.form === 'bigint' ? this.nextId : exactInteger(this.nextId);
    }
    return key;
  }
}
