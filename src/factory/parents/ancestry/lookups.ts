// What rows ask about stored parents. A row that has to wait is put aside, and one query answers a chunk of them.
import type { Database } from '../../../database/database.js';
import { textOfKey, toSqlValue } from '../../../inference/sql-value.js';
import { valuesIn } from '../../../schema/keys.js';
import type { Column, Row } from '../../../schema/model.js';
import { entry } from '../../../support/collections.js';
import { pause } from '../../row/pause.js';

export type Key = readonly unknown[];
/** Gives an answer for each key, in their order. */
export type Read<T> = (keys: readonly Key[]) => Promise<readonly T[]>;

const MOST_ANSWERS = 10_000;

export function keyText(columns: readonly Column[], key: Key): string {
  if (columns.length > 1) return textOfKey(columns, key);
  return String(Number.isSafeInteger(key[0]) ? key[0] : toSqlValue(columns[0]!, key[0]));
}

/** For each key, the row that has it, with the `wanted` columns. */
export async function readRows(
  database: Database,
  columns: readonly Column[],
  keys: readonly Key[],
  wanted?: readonly Column[],
): Promise<(Row | undefined)[]> {
  const texts = keys.map((key) => keyText(columns, key));
  const distinctKeys = new Map(texts.map((text, i) => [text, keys[i]!]));
  const rows = await database.findRows(columns, [...distinctKeys.values()], wanted);
  const byText = new Map(rows.map((row) => [keyText(columns, valuesIn(row, columns)), row]));
  // A collation may find a row whose key is spelled otherwise.
  return texts.map((text) => byText.get(text) ?? (distinctKeys.size === 1 ? rows[0] : undefined));
}

class Question<T> {
  readonly answers = new Map<string, T>();
  readonly waiting = new Map<string, Key>();

  constructor(private readonly read: Read<T>) {}

  async answer(): Promise<void> {
    const waiting = [...this.waiting];
    if (waiting.length === 0) return;
    this.waiting.clear();
    if (this.answers.size > MOST_ANSWERS) this.answers.clear();
    const answers = await this.read(waiting.map(([, key]) => key));
    waiting.forEach(([text], i) => this.answers.set(text, answers[i]!));
  }
}

export class Lookups {
  private readonly questions = new Map<Read<unknown>, Question<unknown>>();

  /** `read` also names the question, and so must be the same function each time. */
  ask<T>(read: Read<T>, columns: readonly Column[], key: Key): T {
    const question = entry(this.questions, read, () => new Question<unknown>(read));
    const text = keyText(columns, key);
    if (question.answers.has(text)) return question.answers.get(text) as T;
    question.waiting.set(text, key);
    return pause(this.answerAll, true);
  }

  /** For after code that may have changed any row. */
  forget(): void {
    this.questions.clear();
  }

  private readonly answerAll = async (): Promise<void> => {
    for (const question of this.questions.values()) await question.answer();
  };
}
