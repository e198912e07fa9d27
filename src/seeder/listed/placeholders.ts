// Both databases check a unique key after each row, so two stored rows cannot simply swap their positions. They first
// get values that no other row has or wants.
import { randomUUID } from 'node:crypto';
import type { Database } from '../../database/database.js';
import type { Update } from '../../database/queries/matching.js';
import { constraintsOf } from '../../inference/constraints.js';
import { fitNumber, fitTime } from '../../inference/fitting.js';
import type { Column, Row } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { DAY, parseTime } from '../../support/time.js';
import { tryUpdate } from './partial-update.js';

type Placeholder = (wanted: unknown, index: number) => unknown;

async function highest(
  database: Database,
  column: Column,
  rows: readonly Row[],
  toNumber: (value: unknown) => number,
): Promise<number> {
  const highestIn = (list: readonly Row[], start: number): number =>
    list.reduce((most, row) => Math.max(most, toNumber(row[column.property]) || 0), start);
  let most = highestIn(rows, 0);
  for await (const page of database.scan(column.table, [column])) most = highestIn(page, most);
  return most;
}

async function placeholderFor(
  database: Database,
  column: Column,
  rows: readonly Row[],
): Promise<Placeholder | undefined> {
  const { kind, length, custom, dimensions } = column.type;
  if (column.table.foreignKeys.some((key) => key.columns.includes(column)))
    return column.notNull ? undefined : () => null;
  if (custom || dimensions.length > 0) return undefined;
  if (kind === 'uuid') return () => randomUUID();
  // The rest of the text stays, for a CHECK that wants an address or a slug.
  if (kind === 'text') return (wanted, index) => `z${index.toString(36)}z${String(wanted ?? '')}`.slice(0, length);
  if (kind === 'timestamp' || kind === 'date') {
    const last = await highest(database, column, rows, (value) =>
      typeof value === 'string' ? parseTime(value) : Number(value),
    );
    return (_, index) => fitTime(column, last + (index + 1) * DAY);
  }
  if (kind !== 'integer' && kind !== 'decimal' && kind !== 'float') return undefined;
  const last = await highest(database, column, rows, Number);
  return (_, index) => fitNumber(column, Math.ceil(last) + index + 1);
}

/** Moves stored rows off the unique values that the update will change, where the constraints allow. */
export async function releaseUniqueValues(
  database: Database,
  { key, columns }: Update,
  rows: readonly Row[],
): Promise<void> {
  const unique = distinct(constraintsOf(key[0]!.table).keys.flatMap((rule) => rule.columns));
  for (const column of unique.filter((one) => columns.includes(one))) {
    const changing = (await database.findStored(key, rows, [column])).map((position) => rows[position]!);
    const placeholder = changing.length > 0 ? await placeholderFor(database, column, rows) : undefined;
    if (!placeholder) continue;
    const parked = changing.map((row, index) => ({
      ...row,
      [column.property]: placeholder(row[column.property], index),
    }));
    await tryUpdate(database, { key, columns: [column], touch: false }, parked);
  }
}
