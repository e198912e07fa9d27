// Finds an order in which the changes can be made. The database judges each write, since only it knows its partial and
// expression indexes, and one that it refuses is tried again after the others.
import { entry, groupBy } from '../../support/collections.js';
import type { FurrowError } from '../../support/errors.js';
import { grouped, type TableChanges, type TableGroup } from './changes.js';
import { batchesOf, type DumpedTable, type Dumper, type Literals, literalsIn, tupleOf } from './dumper.js';
import type { Links } from './links.js';
import type { MigratedRows } from './migrated-rows.js';
import type { Rehearsal } from './rehearsal.js';

type Insert = ReadonlyMap<DumpedTable, readonly Literals[]>;

/** An update or a delete of a migration's row. */
interface Edit {
  readonly changes: TableChanges;
  readonly row: Literals;
}

export interface OrderingTools {
  readonly dumper: Dumper;
  readonly rows: MigratedRows;
  readonly links: Links;
  readonly rehearsal: Rehearsal;
}

export class Ordering {
  private readonly inserts: Set<Insert>;
  private readonly deletes: Set<Edit>;
  private updates: Set<Edit>;
  /** A cascade from an edit can reach any of these tables. */
  private readonly edited: readonly string[];
  private firstError: FurrowError | undefined;
  private sparesUsed = 0;

  constructor(
    written: readonly TableChanges[],
    private readonly tools: OrderingTools,
  ) {
    const groups = grouped(written);
    const all = groups.flatMap(({ changes }) => changes);
    this.inserts = new Set(groups.flatMap((group) => this.insertsOf(group)));
    this.updates = new Set(all.flatMap((changes) => [...changes.changed.keys()].map((row) => ({ changes, row }))));
    this.deletes = new Set(all.flatMap((changes) => [...changes.removed].map((row) => ({ changes, row }))).reverse());
    this.edited = all.filter(({ changed, removed }) => changed.size + removed.size > 0).map(({ table }) => table.name);
  }

  async run(): Promise<void> {
    await this.writeWhatFits();
    if (this.pending === 0) return;
    // Rows wait for each other's unique values, as in a swap.
    for (const edit of [...this.updates, ...this.deletes]) await this.freeValues(edit);
    await this.writeWhatFits();
    if (this.pending > 0) throw this.firstError!;
  }

  private get pending(): number {
    return this.inserts.size + this.updates.size + this.deletes.size;
  }

  private insertsOf({ changes, isCycle }: TableGroup): Insert[] {
    const filled = changes.filter(({ added }) => added.length > 0);
    if (isCycle) return filled.length > 0 ? [new Map(filled.map(({ table, added }) => [table, added]))] : [];
    return filled.flatMap(({ table, added }) =>
      batchesOf(added, (row) => tupleOf(this.tools.links.portableRow(table, row))).map(
        (batch) => new Map([[table, batch]]),
      ),
    );
  }

  private async writeWhatFits(): Promise<void> {
    for (let before = Infinity; this.pending > 0 && this.pending < before;) {
      before = this.pending;
      this.firstError = undefined;
      const needed = this.neededParents();
      for (const edit of this.deletes) if (!needed.has(edit) && (await this.delete(edit))) this.deletes.delete(edit);
      for (const insert of this.inserts) if (await this.insert(insert)) this.inserts.delete(insert);
      for (const edit of this.updates)
        if (await this.update(edit, edit.changes.changed.get(edit.row)!)) this.updates.delete(edit);
      // Positions that all move up by one fit only from the last to the first.
      this.updates = new Set([...this.updates].reverse());
    }
  }

  /** The deletes that must wait, because a cascade would reach a row that has yet to move to another parent. */
  private neededParents(): Set<Edit> {
    const { rows } = this.tools;
    const indexes = new Map<object, Map<string, Edit[]>>();
    const textOf = ({ changes, row }: Edit, columns: readonly string[]): string =>
      literalsIn(changes.table, rows.current(row), columns).join();
    const needed = new Set(this.updates);
    for (const child of needed) {
      for (const key of child.changes.table.foreignKeys) {
        const parents = entry(indexes, key, () =>
          groupBy(
            [...this.deletes].filter(({ changes }) => changes.table.name === key.target),
            (parent) => textOf(parent, key.targetColumns),
          ),
        );
        for (const parent of parents.get(textOf(child, key.columns)) ?? []) needed.add(parent);
      }
    }
    return needed;
  }

  /** Gives the row temporary values in the columns whose values it is about to lose, where the database allows. */
  private async freeValues(edit: Edit): Promise<void> {
    const { table, changed } = edit.changes;
    const wanted = changed.get(edit.row);
    for (const [at, column] of table.columns.entries()) {
      const current = this.tools.rows.current(edit.row);
      if (table.primaryKey.includes(column) || current[at] === wanted?.[at]) continue;
      // A made-up key would point at nothing, or at the wrong row.
      const isLink = table.foreignKeys.some(({ columns }) => columns.includes(column));
      const spares = isLink ? [] : this.sparesFor(current[at]!);
      for (const spare of [...spares, 'NULL'])
        if (spare === current[at] || (await this.update(edit, current.with(at, spare)))) break;
    }
  }

  /** Several, since a CHECK or a type may refuse any one. */
  private sparesFor(literal: string): string[] {
    const { textOf, textLiteral } = this.tools.dumper;
    const count = ++this.sparesUsed;
    if (literal === 'NULL') return [];
    if (literal === 'true') return ['false'];
    if (/^-?\d/.test(literal)) return [-count, 30_000 + count, 1_000_000_000 + count, 0].map(String);
    return [`furrow${count}${textOf(literal)}`, `${textOf(literal)}${count}`, String(count)].map(textLiteral);
  }

  private insert(insert: Insert): Promise<boolean> {
    const { dumper, links } = this.tools;
    const added = new Map(
      [...insert].map(([table, rows]) => [table, rows.map((row) => links.portableRow(table, row))]),
    );
    const tables = [...insert.keys()].map(({ name }) => name);
    return this.attempt(dumper.inserts(added), tables);
  }

  private async update({ changes: { table }, row }: Edit, version: Literals): Promise<boolean> {
    const { rows, links } = this.tools;
    const current = rows.current(row);
    const settings = table.columns.flatMap((column, at) =>
      current[at] === version[at] ? [] : `${column} = ${links.portable(table, at, version[at]!)}`,
    );
    const statement = `UPDATE ${table.name} SET ${settings.join(', ')} WHERE ${rows.condition(table, row)}`;
    const isDone = settings.length === 0 || (await this.attempt([statement], this.edited));
    if (isDone) rows.noteUpdate(row, version);
    return isDone;
  }

  private delete({ changes: { table }, row }: Edit): Promise<boolean> {
    return this.attempt([`DELETE FROM ${table.name} WHERE ${this.tools.rows.condition(table, row)}`], this.edited);
  }

  private async attempt(statements: readonly string[], tables: readonly string[]): Promise<boolean> {
    const { rehearsal, links } = this.tools;
    const error = await rehearsal.attempt({ statements, tables, reads: [...links.searched] });
    this.firstError ??= error;
    return !error;
  }
}
