// A seeded value that holds a migration's random id must get it from the target, whether or not a constraint says so.
import { FurrowError } from '../../support/errors.js';
import type { TableChanges } from './changes.js';
import { type DumpedTable, type Dumper, type Literals, literalsIn } from './dumper.js';
import type { MigratedRows } from './migrated-rows.js';
import { type Cell, type RandomValue, type RandomValues, TIME } from './random-values.js';

const isKey = ({ table, column }: Cell): boolean => table.primaryKey.includes(column);

function refusal(table: DumpedTable, column: string, source: Cell, problem: string): FurrowError {
  return new FurrowError(
    'UNSUPPORTED_DATABASE',
    `${table.name}.${column} holds a random value that the migrations give ${source.table.name}.${source.column}, ${problem}. Give those rows fixed values, or add them in a seeder.`,
  );
}

export class Links {
  /** The tables that subqueries have read so far. */
  readonly searched = new Set<string>();
  /** Random keys that are too short to be recognised, by their text. */
  private readonly shortKeys = new Map<string, Cell>();

  constructor(
    private readonly dumper: Dumper,
    private readonly changes: ReadonlyMap<string, TableChanges>,
    private readonly random: RandomValues,
    private readonly rows: MigratedRows,
  ) {
    for (const value of random.byLiteral.values()) {
      const key = !value.isDistinct && !TIME.test(value.literal) && this.lastingCells(value).find(isKey);
      if (key) this.shortKeys.set(value.text, key);
    }
  }

  portableRow(table: DumpedTable, row: Literals): Literals {
    return this.random.byLiteral.size === 0 ? row : row.map((literal, at) => this.portable(table, at, literal));
  }

  /** SQL for the value of the column at this position, with a subquery for each random value in it. */
  portable(table: DumpedTable, at: number, literal: string): string {
    const column = table.columns[at]!;
    const value = this.random.byLiteral.get(literal);
    const keys = table.foreignKeys.filter(({ columns }) => columns.includes(column));
    const isTarget = (cell: Cell): boolean =>
      keys.some(
        (key) => key.target === cell.table.name && key.targetColumns[key.columns.indexOf(column)] === cell.column,
      );
    const parent = value && this.lastingCells(value).find(isTarget);
    if (parent) return this.subquery(parent);

    const shortKey = keys.length === 0 && this.shortKeyIn(literal);
    if (shortKey) throw refusal(table, column, shortKey, 'which is too short to tell a link from chance');
    const sql = this.withSubqueries(table, column, literal);
    const type = table.types?.[at];
    return sql === undefined ? literal : type ? `CAST(${sql} AS ${type})` : sql;
  }

  private withSubqueries(table: DumpedTable, column: string, literal: string): string | undefined {
    const { dumper } = this;
    const mentions = this.random.mentionsIn(literal, dumper).filter(({ value }) => this.sourceOf(value));
    if (mentions.length === 0) return undefined;
    // Without types to cast to, only the value itself keeps its storage class.
    const [{ value: first }] = mentions as [(typeof mentions)[0]];
    if (first.literal === literal && !table.types) return this.subquery(this.sourceOf(first)!);

    const text = dumper.textOf(literal);
    const parts: string[] = [];
    let end = 0;
    for (const { value, start, spelling } of mentions) {
      const source = this.sourceOf(value)!;
      if (spelling !== value.text || dumper.isBytes(literal) || dumper.isBytes(value.literal))
        throw refusal(table, column, source, 'in another spelling');
      if (start > end) parts.push(dumper.textLiteral(text.slice(end, start)));
      parts.push(`CAST(${this.subquery(source)} AS text)`);
      end = start + spelling.length;
    }
    if (end < text.length) parts.push(dumper.textLiteral(text.slice(end)));
    return parts.join(' || ');
  }

  private shortKeyIn(literal: string): Cell | undefined {
    if (this.shortKeys.size === 0) return undefined;
    const text = this.dumper.textOf(literal);
    // In a document or an array, it stands between punctuation.
    const items = /^[[{]/.test(text) ? text.split(/[\s"[\]{},:]+/) : [text];
    return items.map((item) => this.shortKeys.get(item)).find(Boolean);
  }

  /**
   * The cells that still hold the value after seeding. If there is none, nothing in the target has to agree with it.
   */
  private lastingCells({ literal, cells }: RandomValue): Cell[] {
    return cells.filter(({ table, row, column }) => {
      const { changed, removed } = this.changes.get(table.name)!;
      return !removed.has(row) && literalsIn(table, changed.get(row) ?? row, [column])[0] === literal;
    });
  }

  private sourceOf(value: RandomValue): Cell | undefined {
    const cells = this.lastingCells(value);
    const findable = cells.filter(({ table }) => this.rows.canFind(table));
    return findable.find(isKey) ?? findable[0] ?? cells[0];
  }

  private subquery({ table, row, column }: Cell): string {
    this.searched.add(table.name);
    return `(SELECT ${column} FROM ${table.name} WHERE ${this.rows.condition(table, row)})`;
  }
}
