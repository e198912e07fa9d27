// Rows that migrations insert are already in the target. If their ids are random, they must be found by other columns.
import { entry, groupBy } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { TableChanges } from './changes.js';
import { type DumpedTable, type Literals, literalsIn } from './dumper.js';
import { type RandomValues, TIME } from './random-values.js';

/** Columns that are the same after every migration, and tell a table's rows apart. */
interface Locator {
  readonly columns: readonly string[];
  /** The seeded rows, by their values in those columns. If one matches a migration's row too, its key rules it out. */
  readonly added: ReadonlyMap<string, readonly Literals[]>;
}

const textIn = (table: DumpedTable, row: Literals, columns: readonly string[]): string =>
  literalsIn(table, row, columns).join();

function equalities(table: DumpedTable, row: Literals, columns: readonly string[]): string {
  const values = literalsIn(table, row, columns);
  return columns.map((column, i) => `${column} ${values[i] === 'NULL' ? 'IS' : '='} ${values[i]}`).join(' AND ');
}

/** Postgres cannot compare `json`. */
const isFit = (literal: string): boolean => !TIME.test(literal) && !/^E?'[[{]/.test(literal);

function locatorOf({ table, added, changed }: TableChanges, stable: readonly string[]): Locator | undefined {
  const { primaryKey, rows } = table;
  if (primaryKey.length > 0 && primaryKey.every((column) => stable.includes(column)))
    return { columns: primaryKey, added: new Map() };

  const fit = stable.filter((column) => rows.every((row) => literalsIn(table, row, [column]).every(isFit)));
  const usable = [...fit.map((column) => [column]), fit].flatMap((columns) => {
    const textOf = (row: Literals): string => textIn(table, row, columns);
    // A row that is changed must be found before that and after it.
    const texts = rows.flatMap((row) => [...new Set([row, changed.get(row) ?? row].map(textOf))]);
    if (new Set(texts).size < texts.length) return [];
    const seeded = groupBy(added, textOf);
    return [{ columns, added: seeded, isShared: texts.some((text) => seeded.has(text)) }];
  });
  return usable.find(({ isShared }) => !isShared) ?? (primaryKey.length > 0 ? usable[0] : undefined);
}

export class MigratedRows {
  private readonly locators = new Map<DumpedTable, Locator | null>();
  private readonly versions = new Map<Literals, Literals>();

  constructor(
    private readonly changes: ReadonlyMap<string, TableChanges>,
    private readonly random: RandomValues,
  ) {}

  /** The row after the statements so far. */
  current(row: Literals): Literals {
    return this.versions.get(row) ?? row;
  }

  noteUpdate(row: Literals, version: Literals): void {
    this.versions.set(row, version);
  }

  canFind(table: DumpedTable): boolean {
    return this.locator(table) !== null;
  }

  /** A condition that finds the row in the target, after the statements so far. */
  condition(table: DumpedTable, row: Literals): string {
    const locator = this.locator(table);
    if (!locator) {
      throw new FurrowError(
        'UNSUPPORTED_DATABASE',
        `The migrations add rows to ${table.name} that no column tells apart in another database. Give them fixed ids, or add them in a seeder.`,
      );
    }
    const current = this.current(row);
    const others = locator.added.get(textIn(table, current, locator.columns)) ?? [];
    const exclusions = others.map((other) => `NOT (${equalities(table, other, table.primaryKey)})`);
    // A table's only row needs no column to find it.
    return [equalities(table, current, locator.columns) || '1 = 1', ...exclusions].join(' AND ');
  }

  private locator(table: DumpedTable): Locator | null {
    const find = (): Locator | null =>
      locatorOf(this.changes.get(table.name)!, this.random.stableColumns(table)) ?? null;
    return entry(this.locators, table, find);
  }
}
