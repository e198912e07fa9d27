// A random id or a time that a migration writes differs in each database. Migrating twice shows which values those are.
import { entry } from '../../support/collections.js';
import type { Dump, DumpedTable, Dumper, Literals } from './dumper.js';

/** Two migrations may run in the same second or day, and so agree on a time that will differ in the target. */
export const TIME = /^('\d{4}-\d\d-\d\d|'\d\d:\d\d|\d{10}(\d{3})?$|\d{7}\.\d+$)/;

/** A shorter value may turn up in a seeded row by chance. */
const DISTINCT_LENGTH = 8;

export interface Cell {
  readonly table: DumpedTable;
  readonly row: Literals;
  readonly column: string;
}

export interface RandomValue {
  readonly literal: string;
  readonly text: string;
  /** Whether it is distinctive enough that any value containing it must have copied it. */
  readonly isDistinct: boolean;
  /** Where the migrations wrote it. */
  readonly cells: Cell[];
}

export interface Mention {
  readonly value: RandomValue;
  readonly start: number;
  /** As it is written there, which may be in another case, without hyphens, or in hex. */
  readonly spelling: string;
}

function spellingsOf(text: string): Set<string> {
  const forms = [text, text.replaceAll('-', ''), text.replace(/^\\x/, ''), Buffer.from(text).toString('hex')];
  const all = forms.flatMap((form) => [form, form.toLowerCase(), form.toUpperCase()]);
  return new Set(all.filter((form) => form.length >= DISTINCT_LENGTH));
}

/** The values of one migrated database that another one lacks. */
export class RandomValues {
  readonly byLiteral = new Map<string, RandomValue>();
  /** By table, the columns that are the same in both. */
  private readonly stable = new Map<string, readonly string[]>();
  private readonly byStart = new Map<string, Omit<Mention, 'start'>[]>();

  constructor(own: Dump, other: Dump, dumper: Dumper) {
    for (const table of own.tables.values()) {
      const stable = table.columns.filter((column, at) => {
        const theirs = new Set(other.tables.get(table.name)?.rows.map((row) => row[at]));
        const varying = table.rows.filter((row) => !theirs.has(row[at]!));
        for (const row of varying) this.add(row[at]!, { table, row, column }, dumper);
        return varying.length === 0 && new Set(table.rows.map((row) => row[at])).size === theirs.size;
      });
      this.stable.set(table.name, stable);
    }
  }

  stableColumns({ name }: DumpedTable): readonly string[] {
    return this.stable.get(name)!;
  }

  /** The distinct values that a literal holds, in their order in its text. */
  mentionsIn(literal: string, { textOf }: Dumper): Mention[] {
    const mentions: Mention[] = [];
    const text = this.byStart.size > 0 && literal.length >= DISTINCT_LENGTH ? textOf(literal) : '';
    for (let start = 0; start + DISTINCT_LENGTH <= text.length; start++) {
      const candidates = this.byStart.get(text.slice(start, start + DISTINCT_LENGTH));
      const found = candidates?.filter(({ spelling }) => text.startsWith(spelling, start));
      if (!found?.length) continue;
      const longest = found.reduce((a, b) => (b.spelling.length > a.spelling.length ? b : a));
      mentions.push({ ...longest, start });
      start += longest.spelling.length - 1;
    }
    return mentions;
  }

  private add(literal: string, cell: Cell, { textOf }: Dumper): void {
    const create = (): RandomValue => {
      const text = textOf(literal);
      // A seeded row may share the migration's time by chance. A primary key is never treated as a time.
      const isTime = TIME.test(literal) && !(cell.table.primaryKey.includes(cell.column) && /^\d+$/.test(literal));
      const value = { literal, text, isDistinct: text.length >= DISTINCT_LENGTH && !isTime, cells: [] };
      for (const spelling of value.isDistinct ? spellingsOf(text) : [])
        entry(this.byStart, spelling.slice(0, DISTINCT_LENGTH), () => []).push({ value, spelling });
      return value;
    };
    entry(this.byLiteral, literal, create).cells.push(cell);
  }
}
