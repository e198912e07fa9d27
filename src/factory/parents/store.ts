// A cache of what was read about stored rows. A row that needs an answer is put aside, and one query answers a chunk of
// them.
import type { Database } from '../../database/database.js';
import { textOfKey, toSqlValue } from '../../inference/sql-value.js';
import { valuesIn } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { pause } from '../row/pause.js';

export type Key = readonly unknown[];

/** Something to know about the rows of a table, by their values in some of its columns. */
export interface Question<T> {
  /** Equal for two questions that give the same answers. */
  readonly name: string;
  readonly columns: readonly Column[];
  /** Gives an answer for each key, in their order. */
  read(keys: readonly Key[]): Promise<readonly T[]>;
}

/**
 * By table id, then by name. The calls of one `fill` share these, or each would read the same tenants and people again.
 */
export type Notes = Map<string, Map<string, unknown>>;

/** Between calls, notes are kept for only this many tables: those that were written or read last. */
const MOST_TABLES = 12;
/** About how many bytes of answers one question keeps. */
const MOST_BYTES = 24_000_000;
const ENTRY_BYTES = 50;

/** Each object counts once, since a custom type's may refer to itself. */
function sizeOf(root: object): number {
  const objects = new Set([root]);
  let bytes = 0;
  for (const object of objects) {
    bytes += ArrayBuffer.isView(object) ? object.byteLength : 48;
    for (const member of ArrayBuffer.isView(object) ? [] : Object.values(object)) {
      if (typeof member === 'object' && member !== null) objects.add(member);
      else bytes += typeof member === 'string' ? 16 + member.length : 8;
    }
  }
  return bytes;
}

export function keyText(columns: readonly Column[], key: Key): string {
  if (columns.length > 1) return textOfKey(columns, key);
  return String(Number.isSafeInteger(key[0]) ? key[0] : toSqlValue(columns[0]!, key[0]));
}

/** As `keyText`, but a number where the column holds those, since a map finds one much sooner. */
function mapKey(columns: readonly Column[], key: Key): unknown {
  const { kind, custom } = columns[0]!.type;
  if (columns.length > 1 || kind !== 'integer' || custom) return keyText(columns, key);
  return Number.isSafeInteger(Number(key[0])) && key[0] !== null ? Number(key[0]) : keyText(columns, key);
}

async function readRows(
  database: Database,
  columns: readonly Column[],
  keys: readonly Key[],
  wanted: readonly Column[],
): Promise<(Row | undefined)[]> {
  const texts = keys.map((key) => mapKey(columns, key));
  const distinctKeys = new Map<unknown, Key>();
  texts.forEach((text, i) => distinctKeys.set(text, keys[i]!));
  const rows = await database.findRows(columns, [...distinctKeys.values()], wanted);
  const byText = new Map<unknown, Row>();
  for (const row of rows) byText.set(mapKey(columns, valuesIn(row, columns)), row);
  // A collation may find a row whose key is spelled otherwise. Asking for one key at a time tells which.
  const isRespelt = [...byText.keys()].some((text) => !distinctKeys.has(text));
  for (const [text, key] of isRespelt ? distinctKeys : []) {
    const [row] = byText.has(text) ? [] : await database.findRows(columns, [key], wanted);
    if (row) byText.set(text, row);
  }
  return texts.map((text) => byText.get(text));
}

const WHOLE_TABLE = 'all rows';

interface KeptRows {
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
}

export class Store {
  /** Each question's place in the notes. */
  private readonly answers = new Map<Question<unknown>, Map<unknown, unknown>>();
  private readonly waiting = new Map<Question<unknown>, Map<unknown, Key>>();
  private readonly notes: Notes;
  /** Whether later calls will use what it knows. */
  readonly isShared: boolean;

  /** `expected` tells about how many rows are being made. */
  constructor(
    readonly database: Database,
    readonly expected: () => number,
    shared?: Notes,
  ) {
    this.notes = shared ?? new Map();
    this.isShared = shared !== undefined;
    if (!shared) return;
    for (const id of [...shared.keys()].slice(0, -MOST_TABLES)) shared.delete(id);
    database.onUndo(() => shared.clear());
  }

  find<T>({ id }: Table, name: string): T | undefined {
    const notes = this.notes.get(id);
    if (notes && this.notes.delete(id)) this.notes.set(id, notes);
    return notes?.get(name) as T | undefined;
  }

  keep({ id }: Table, name: string, note: unknown): void {
    entry(this.notes, id, () => new Map()).set(name, note);
  }

  /** Forgets what is known of a table that may have changed. Without a table, forgets everything. */
  forget(table?: Table): void {
    if (table) this.notes.delete(table.id);
    else this.notes.clear();
    this.answers.clear();
  }

  /** For a small table that was read whole, with these columns. */
  keepRows(table: Table, columns: readonly Column[], rows: readonly Row[]): void {
    this.keep(table, WHOLE_TABLE, { columns, rows } satisfies KeptRows);
  }

  /** For each key, the row that has it, with the `wanted` columns. */
  async rowsWith(
    columns: readonly Column[],
    keys: readonly Key[],
    wanted: readonly Column[] = columns[0]!.table.columns,
  ): Promise<(Row | undefined)[]> {
    const kept = this.find<KeptRows>(columns[0]!.table, WHOLE_TABLE);
    if (kept && [...columns, ...wanted].every((column) => kept.columns.includes(column))) {
      const byKey = new Map<unknown, Row>();
      for (const row of kept.rows) byKey.set(mapKey(columns, valuesIn(row, columns)), row);
      const rows = keys.map((key) => byKey.get(mapKey(columns, key)));
      if (rows.every(Boolean)) return rows;
    }
    return readRows(this.database, columns, keys, wanted);
  }

  /** Pauses if the answer is not known. The `others` are then asked about too. */
  ask<T>(question: Question<T>, key: Key, others?: () => Iterable<Key>): T {
    const answers = this.answersTo(question);
    const text = mapKey(question.columns, key);
    const answer = answers.get(text);
    if (answer !== undefined || answers.has(text)) return answer as T;
    const waiting = entry(this.waiting, question, () => new Map());
    for (const other of waiting.size === 0 && others ? others() : [])
      waiting.set(mapKey(question.columns, other), other);
    waiting.set(text, key);
    return pause(this.answerAll, true);
  }

  private answersTo(question: Question<unknown>): Map<unknown, unknown> {
    let answers = this.answers.get(question);
    if (answers) return answers;
    const { table } = question.columns[0]!;
    answers = this.find(table, question.name) ?? new Map();
    this.keep(table, question.name, answers);
    this.answers.set(question, answers);
    return answers;
  }

  private readonly answerAll = async (): Promise<void> => {
    for (const [question, keys] of this.waiting) {
      this.waiting.delete(question);
      const found = await question.read([...keys.values()]);
      const answers = this.answersTo(question);
      if (answers.size * (sizeOf(found) / found.length + ENTRY_BYTES) > MOST_BYTES) answers.clear();
      [...keys.keys()].forEach((text, i) => answers.set(text, found[i]));
    }
  };
}
