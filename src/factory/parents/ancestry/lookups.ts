// What rows ask about stored parents. A row that has to wait is put aside, and one query answers a chunk of them.
import type { Database } from '../../../database/database.js';
import { textOfKey, toSqlValue } from '../../../inference/sql-value.js';
import { valuesIn } from '../../../schema/keys.js';
import type { Column, Row, Table } from '../../../schema/model.js';
import { entry } from '../../../support/collections.js';
import { pause } from '../../row/pause.js';
import { ParentMemory } from '../parent-memory.js';

export type Key = readonly unknown[];
/** Gives an answer for each key, in their order. */
export type Read<T> = (keys: readonly Key[]) => Promise<readonly T[]>;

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

/** For each key, the row that has it, with the `wanted` columns. */
export async function readRows(
  database: Database,
  columns: readonly Column[],
  keys: readonly Key[],
  wanted?: readonly Column[],
): Promise<(Row | undefined)[]> {
  const texts = keys.map((key) => mapKey(columns, key));
  const distinctKeys = new Map<unknown, Key>();
  texts.forEach((text, i) => distinctKeys.set(text, keys[i]!));
  const rows = await database.findRows(columns, [...distinctKeys.values()], wanted);
  const byText = new Map<unknown, Row>();
  for (const row of rows) byText.set(mapKey(columns, valuesIn(row, columns)), row);
  // A collation may find a row whose key is spelled otherwise.
  return texts.map((text) => byText.get(text) ?? (distinctKeys.size === 1 ? rows[0] : undefined));
}

class Question<T> {
  readonly waiting = new Map<unknown, Key>();

  constructor(
    private readonly read: Read<T>,
    readonly answers = new Map<unknown, T>(),
  ) {}

  async answer(): Promise<void> {
    const waiting = [...this.waiting];
    if (waiting.length === 0) return;
    this.waiting.clear();
    const answers = await this.read(waiting.map(([, key]) => key));
    const each = sizeOf(answers) / answers.length + ENTRY_BYTES;
    if (this.answers.size * each > MOST_BYTES) this.answers.clear();
    waiting.forEach(([text], i) => this.answers.set(text, answers[i]!));
  }
}

export class Lookups {
  private readonly questions = new Map<Read<unknown>, Question<unknown>>();

  constructor(private readonly memory = new ParentMemory()) {}

  /** Keeps the answers of `read` with what else is known of the table, under this name. */
  remember(read: Read<unknown>, table: Table, name: string): void {
    const answers = this.memory.keep(table, name, () => new Map<unknown, unknown>());
    this.questions.set(read, new Question(read, answers));
  }

  /** `read` also names the question, and so must be the same function each time. */
  ask<T>(read: Read<T>, columns: readonly Column[], key: Key): T {
    const question = this.questions.get(read) ?? entry(this.questions, read, () => new Question<unknown>(read));
    const text = mapKey(columns, key);
    const answer = question.answers.get(text);
    if (answer !== undefined || question.answers.has(text)) return answer as T;
    question.waiting.set(text, key);
    return pause(this.answerAll, true);
  }

  /** For after code that may have changed any row. */
  forget(): void {
    this.questions.clear();
    this.memory.forgetAll();
  }

  private readonly answerAll = async (): Promise<void> => {
    for (const question of this.questions.values()) await question.answer();
  };
}
