// Checks that a database which loaded the export has the seeded rows, apart from random values from its own migrations.
import { entry } from '../../support/collections.js';
import { type Dump, type DumpedTable, type Dumper, type Literals, literalsIn } from './dumper.js';
import type { RandomValue, RandomValues } from './random-values.js';

export class Comparison {
  private readonly labels = new Map<RandomValue, string>();

  /** Each side is one of the two migrated databases. */
  constructor(
    private readonly dumper: Dumper,
    private readonly sides: readonly { readonly migrated: Dump; readonly random: RandomValues }[],
  ) {}

  /** The first table in which they differ. */
  differingTable(seeded: Dump, loaded: Dump): string | undefined {
    return [...seeded.tables.values()].find((table) => {
      const textOf = this.rowTexts(table);
      const balance = new Map<string, number>();
      const count = (rows: readonly Literals[], step: number): void => {
        for (const text of rows.map(textOf)) balance.set(text, (balance.get(text) ?? 0) + step);
      };
      count(table.rows, 1);
      count(loaded.tables.get(table.name)!.rows, -1);
      return [...balance.values()].some((difference) => difference !== 0);
    })?.name;
  }

  private rowTexts(table: DumpedTable): (row: Literals) => string {
    const { sides } = this;
    // A time or a short random value cannot be traced, so it matches any value that the migrations write in its column.
    const drawn = table.columns.map((column, at) => {
      const isStable = sides.every(({ random }) => random.stableColumns(table).includes(column));
      const rows = isStable ? [] : sides.flatMap(({ migrated }) => migrated.tables.get(table.name)!.rows);
      return new Set(rows.map((row) => row[at]));
    });
    const isDrawn = (literal: string, at: number): boolean =>
      drawn[at]!.has(literal) || sides.some(({ random }) => random.byLiteral.has(literal));
    return (row) => row.map((literal, at) => this.labelled(literal) ?? (isDrawn(literal, at) ? '?' : literal)).join();
  }

  /** The literal's words and random values, sorted, since a JSON document may reorder its keys. */
  private labelled(literal: string): string | undefined {
    const { dumper } = this;
    for (const { random } of this.sides) {
      const mentions = random.mentionsIn(literal, dumper);
      if (mentions.length === 0) continue;
      const rest = mentions.reduce((text, { spelling }) => text.replace(spelling, ''), dumper.textOf(literal));
      return [...rest.split(/\W+/), ...mentions.map(({ value }) => this.labelOf(value, random))].sort().join(' ');
    }
    return undefined;
  }

  /** A label that is equal in both databases for random values that were drawn for the same cell. */
  private labelOf(value: RandomValue, random: RandomValues): string {
    return entry(this.labels, value, () => {
      const places = value.cells.map(({ table, row, column }) =>
        [table.name, column, ...literalsIn(table, row, random.stableColumns(table))].join(),
      );
      return places.sort()[0]!;
    });
  }
}
