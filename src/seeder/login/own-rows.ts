import { bySqlName, isRequired, isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';

type Link = Pick<ForeignKey, 'columns' | 'target' | 'targetColumns'>;

export const plainKeysOf = ({ foreignKeys }: Table): ForeignKey[] =>
  foreignKeys.filter((key) => key.columns.length === 1 && isRequired(key) && !isSelfReference(key));

/** The login's one row in each of some tables. */
export class OwnRows {
  /** By table id and then by SQL name, which all models of a table agree on. */
  private readonly rows = new Map<string, Row>();

  add(table: Table, row: Row): void {
    this.rows.set(table.id, bySqlName(table, row));
  }

  /** Adds the required parents of a row, as far as its keys tell them. */
  addParentsOf(table: Table, row: Row): void {
    for (const { columns, target, targetColumns } of plainKeysOf(table))
      this.add(target, { [targetColumns[0]!.property]: row[columns[0]!.property] });
  }

  has({ id }: Table): boolean {
    return this.rows.has(id);
  }

  keyIn({ target, targetColumns }: Omit<Link, 'columns'>): unknown[] | undefined {
    const row = this.rows.get(target.id);
    return row && targetColumns.map(({ name }) => row[name]);
  }

  /** The values by which these keys point at its rows. */
  pointing(keys: readonly Link[]): Map<Column, unknown> {
    return new Map(keys.flatMap((key) => this.keyIn(key)?.map((value, i) => [key.columns[i]!, value] as const) ?? []));
  }
}

export const rowOf = (values: ReadonlyMap<Column, unknown>): Row =>
  Object.fromEntries([...values].map(([{ property }, value]) => [property, value]));
