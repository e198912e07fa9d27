// If a CHECK or a required foreign key refuses every placeholder, one valid and free value still lets rows that want
// each other's values move one at a time.
import type { Database } from '../../database/database.js';
import type { Update } from '../../database/queries/matching.js';
import { constraintsOf } from '../../inference/constraints.js';
import { fitNumber } from '../../inference/fitting.js';
import { textOfKey } from '../../inference/sql-value.js';
import { isNumberKind } from '../../schema/column-type.js';
import type { Column, Row } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { tryUpdate } from './partial-update.js';

const MOST_TRIES = 30;
const ALPHABETS = ['0123456789', 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

async function* valuesIn(database: Database, column: Column): AsyncGenerator<unknown> {
  for await (const page of database.scan(column.table, [column])) yield* page.map((row) => row[column.property]);
}

/** The text with one letter or digit changed for another of its kind, which keeps its length and its pattern. */
function* textsLike(text: string): Generator<string> {
  for (let at = text.length - 1; at >= 0; at--) {
    for (const other of ALPHABETS.find((alphabet) => alphabet.includes(text[at]!)) ?? '')
      yield text.slice(0, at) + other + text.slice(at + 1);
  }
}

async function* candidates(database: Database, column: Column, wanted: unknown): AsyncGenerator<unknown> {
  const { kind, custom, dimensions, values } = column.type;
  const key = column.table.foreignKeys.find(({ columns }) => columns.includes(column));
  if (!column.notNull) yield null;
  if (key) yield* valuesIn(database, key.targetColumns[key.columns.indexOf(column)]!);
  else if (custom || dimensions.length > 0) return;
  else if (values) yield* values;
  else if (kind === 'text') yield* textsLike(String(wanted));
  else if (isNumberKind(kind)) {
    for await (const value of valuesIn(database, column))
      yield* [1, -1].map((step) => fitNumber(column, Number(value) + step));
  }
}

/** Moves one stored row from a unique value that the update changes to a free one. False if none is found. */
export async function moveToSpareValue(database: Database, { key, columns }: Update, row: Row): Promise<boolean> {
  const rules = constraintsOf(key[0]!.table).keys;
  for (const column of distinct(rules.flatMap((rule) => rule.columns)).filter((one) => columns.includes(one))) {
    if ((await database.findStored(key, [row], [column])).length === 0) continue;
    const textOf = (value: unknown): string => textOfKey([column], [value]);
    const passed = new Set([textOf(row[column.property])]);
    // In a wider key, a value that another row has may still be free.
    if (rules.some((rule) => rule.columns.length === 1 && rule.columns[0] === column))
      for await (const value of valuesIn(database, column)) if (value !== null) passed.add(textOf(value));
    let tries = 0;
    for await (const value of candidates(database, column, row[column.property])) {
      if (passed.has(textOf(value))) continue;
      if (++tries > MOST_TRIES) break;
      passed.add(textOf(value));
      const update = { key, columns: [column], touch: false };
      if (await tryUpdate(database, update, [{ ...row, [column.property]: value }])) return true;
    }
  }
  return false;
}
