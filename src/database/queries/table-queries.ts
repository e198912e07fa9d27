import { isInCatalog } from '../../schema/keys.js';
import type { Column, Row, SqlExpression, Table, UniqueKey } from '../../schema/model.js';
import { tally } from '../../support/collections.js';
import type { Adapter, Occupancy } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import type { Findings } from '../findings.js';
import { setNull } from './deleting.js';
import { findStored, findTaken, type Update, updateRows } from './matching.js';
import {
  countEach,
  countOrMore,
  countRows,
  evaluateDefault,
  findRows,
  firstRows,
  hasRows,
  highest,
  highestOfEach,
  idRun,
  type KeyedRows,
  sample,
  type SampleStart,
  scan,
  type Selection,
} from './reading.js';
import { inline, type RowList, Stage } from './row-list.js';

/** Up to this many rows, any plan for a join will do. */
const SHORT_LIST = 200;

const listOf = (rows: readonly Row[] | RowList): RowList => (typeof rows === 'function' ? rows : inline(rows));

/** What can be asked about a table's rows on one connection, without opening a transaction. */
export class TableQueries {
  constructor(
    readonly connection: Connection,
    readonly adapter: Adapter,
  ) {}

  /** The findings of the current run, if there is one. */
  protected get findings(): Findings | undefined {
    return undefined;
  }

  /** With `most`, it stops counting there. */
  async count(table: Table, most?: number): Promise<number> {
    return this.findings?.isEmpty(table) ? 0 : countRows(this.connection, table, most);
  }

  async countOrMore(table: Table): Promise<number> {
    return this.findings?.isEmpty(table) ? 0 : countOrMore(this.connection, table);
  }

  async hasRows(table: Table, set?: readonly Column[]): Promise<boolean> {
    return !this.findings?.isEmpty(table) && hasRows(this.connection, table, set);
  }

  /** By table id. A table that may be missing is asked about alone, so that the error names it. */
  async countEach(tables: readonly Table[], most?: number): Promise<Record<string, number>> {
    const { connection } = this;
    const together = tables.filter((table) => isInCatalog(table) && !this.findings?.isEmpty(table));
    const names = together.map((table) => connection.tableName(table));
    const found = new Map((await countEach(connection, names, most)).map((count, i) => [together[i]!, count]));
    const counts = tally();
    for (const table of tables) counts[table.id] = found.get(table) ?? (await this.count(table, most));
    return counts;
  }

  /** Whether each has rows, by table id. It is not fooled by rows that the role cannot see, and needs a transaction. */
  async occupancyOf(tables: readonly Table[]): Promise<Map<string, Occupancy>> {
    const visible = await this.countEach(tables.filter(isInCatalog), 1);
    const found = new Map<string, Occupancy>();
    for (const table of tables) {
      const isEmpty = isInCatalog(table) && !table.behaviour.isSecured;
      const state = visible[table.id] ? 'filled' : isEmpty ? 'empty' : undefined;
      found.set(table.id, state ?? (await this.adapter.occupancy(this.connection, table)));
    }
    return found;
  }

  scan(table: Table, columns: readonly Column[], selection?: Selection): AsyncIterable<Row[]> {
    return scan(this.connection, table, columns, selection);
  }

  sample(
    table: Table,
    columns: readonly Column[],
    selection: Selection,
    size: number,
    start: SampleStart,
  ): ReturnType<typeof sample> {
    return sample(this.connection, table, columns, selection, size, start);
  }

  /** Whole rows, by the values of some columns. Their order is not that of `keys`. With `locks`, others wait to change them. */
  findRows(
    columns: readonly Column[],
    keys: readonly (readonly unknown[])[],
    wanted = columns[0]!.table.columns,
    { locks = false } = {},
  ): Promise<Row[]> {
    return findRows(this.connection, columns, keys, wanted, locks);
  }

  firstRows(table: Table, selection: Selection, limit: number): Promise<Row[]> {
    return firstRows(this.connection, table, selection, limit);
  }

  highest(column: Column, selection: Selection): Promise<number> {
    return highest(this.connection, column, selection);
  }

  highestOfEach(columns: readonly Column[]): Promise<number[]> {
    return highestOfEach(this.connection, columns);
  }

  setNull(rows: KeyedRows, columns: readonly Column[]): Promise<void> {
    return setNull(this.connection, rows, columns);
  }

  idRun(columns: readonly Column[]): Promise<{ first: number; size: number } | undefined> {
    return idRun(this.connection, columns);
  }

  evaluateDefault(column: Column, expression: SqlExpression, count: number): Promise<unknown[]> {
    return evaluateDefault(this.connection, column, expression, count);
  }

  /** Equal for two selections with the same text and values. */
  fingerprint({ where, values }: Selection): string {
    const { sql, params } = where ? this.connection.render(where) : { sql: '', params: [] };
    const named = [...(values ?? [])].map(([column, value]) => [column.name, value]);
    return JSON.stringify([sql, params, named], (_, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value,
    );
  }

  findStored(key: readonly Column[], rows: readonly Row[] | RowList, differing?: readonly Column[]): Promise<number[]> {
    return this.joining(key, rows, (list) => findStored(this.connection, key, list, differing));
  }

  findTaken(key: UniqueKey, columns: readonly Column[], rows: readonly Row[]): Promise<number[]> {
    return findTaken(this.connection, key, columns, rows);
  }

  update(update: Update, rows: readonly Row[] | RowList): Promise<number> {
    this.findings?.forget();
    return this.joining(update.key, rows, (list) => updateRows(this.connection, update, list));
  }

  private joining<T>(
    key: readonly Column[],
    rows: readonly Row[] | RowList,
    work: (list: RowList) => Promise<T>,
  ): Promise<T> {
    const { adapter, connection } = this;
    const send = (): Promise<T> => work(listOf(rows));
    const isLong = typeof rows === 'function' || rows.length > SHORT_LIST;
    return isLong && adapter.withLinearJoins ? adapter.withLinearJoins(connection, key[0]!.table, send) : send();
  }

  stage(table: Table): Promise<Stage> {
    return Stage.create(this.connection, table);
  }
}
