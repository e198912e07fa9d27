// The rows that migrations make are in the target already, but a random id or a time is another one there.
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Dump, DumpedTable, Literals } from './dumper.js';

export function literalsIn(table: DumpedTable, row: Literals, columns: readonly string[]): string[] {
  return columns.map((column) => row[table.columns.indexOf(column)]!);
}

/** A second migration may fall in the same second or day as the first, and the target's will not. */
const TIME = /^('\d{4}-\d\d-\d\d|'\d\d:\d\d|\d{10}(\d{3})?$|\d{7}\.\d+$)/;

export class MigratedRows {
  private readonly locators = new Map<string, readonly string[]>();
  private readonly lookups = new Map<string, Map<string, string>>();

  /** `first` and `second` come from migrating twice. `added` holds the rows that seeders added, by table. */
  constructor(
    private readonly first: Dump,
    private readonly second: Dump,
    private readonly added: ReadonlyMap<string, readonly Literals[]>,
  ) {}

  /** A condition that finds a migration's row in the target. */
  condition(table: DumpedTable, row: Literals): string {
    const columns = entry(this.locators, table.name, () => this.locatorOf(this.first.tables.get(table.name)!));
    const values = literalsIn(table, row, columns);
    return columns.map((column, i) => `${column} ${values[i] === 'NULL' ? 'IS' : '='} ${values[i]}`).join(' AND ');
  }

  /** The row, with a subquery for each key that points at such an id. */
  portable(table: DumpedTable, row: Literals): Literals {
    const result = [...row];
    for (const { columns, target, targetColumns } of table.foreignKeys) {
      for (const [i, column] of columns.entries()) {
        const at = table.columns.indexOf(column);
        const subquery = this.lookupsOf(target, targetColumns[i]!).get(row[at]!);
        if (subquery) result[at] = subquery;
      }
    }
    return result;
  }

  private lookupsOf(name: string, column: string): Map<string, string> {
    return entry(this.lookups, `${name}.${column}`, () => {
      const table = this.first.tables.get(name);
      const subquery = (row: Literals): string =>
        `(SELECT ${column} FROM ${name} WHERE ${this.condition(table!, row)})`;
      const rows = table ? this.varyingRows(table, column) : [];
      return new Map(rows.map((row) => [literalsIn(table!, row, [column])[0]!, subquery(row)]));
    });
  }

  private varyingRows(table: DumpedTable, column: string): Literals[] {
    const at = table.columns.indexOf(column);
    const others = new Set(this.second.tables.get(table.name)?.rows.map((row) => row[at]));
    return table.rows.filter((row) => !others.has(row[at]));
  }

  /** Columns that are the same after every migration, and tell the rows apart. */
  private locatorOf(table: DumpedTable): readonly string[] {
    const { name, primaryKey, columns, rows } = table;
    const stable = columns.filter((column) => this.varyingRows(table, column).length === 0);
    if (primaryKey.length > 0 && primaryKey.every((column) => stable.includes(column))) return primaryKey;

    // Postgres cannot compare `json`.
    const isFit = (literal: string): boolean => !TIME.test(literal) && !/^E?'[[{]/.test(literal);
    const fit = stable.filter((column) => rows.every((row) => literalsIn(table, row, [column]).every(isFit)));
    const findsOne = (candidate: readonly string[]): boolean => {
      const textOf = (row: Literals): string => literalsIn(table, row, candidate).join();
      const own = new Set(rows.map(textOf));
      return (
        candidate.length > 0 && own.size === rows.length && !this.added.get(name)?.some((row) => own.has(textOf(row)))
      );
    };
    const found = [...fit.map((column) => [column]), fit].find(findsOne);
    if (found) return found;
    throw new FurrowError(
      'UNSUPPORTED_DATABASE',
      `The migrations add rows to ${name} that no column tells apart in another database. Give them fixed ids, or add them in a seeder.`,
    );
  }
}
