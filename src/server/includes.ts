// `?include=`: one query for each relation, however many rows there are.
import type { Database } from '../database/database.js';
import { listRecordsOfEach, type Match } from '../database/queries/records.js';
import { valuesIn } from '../schema/keys.js';
import type { Row, Table } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { distinct } from '../support/collections.js';
import { didYouMean } from '../support/suggestion.js';
import { Refusal } from './failures.js';
import { urlText } from './ids.js';
import { filterName } from './query.js';
import type { Relation } from './relations.js';

export const MOST_INCLUDES = 10;
export const MOST_CHILDREN = 25;
export const MOST_PER_PAGE_WITH_INCLUDES = 100;

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function unknownRelation(name: string, table: Table, known: readonly string[]): Refusal {
  const hint = name.includes('.')
    ? ' It goes one level deep.'
    : didYouMean(name, known) || ` It has ${known.join(', ') || 'none'}.`;
  return new Refusal('INVALID_PARAMETER', `include names ${show(name)}, which is no relation of "${table.id}".${hint}`);
}

/** The relations that a query asks for, and its other parameters. */
export function takeIncludes(
  parameters: URLSearchParams,
  table: Table,
  relations: ReadonlyMap<string, Relation>,
): { included: Relation[]; others: URLSearchParams } {
  const names = distinct(parameters.getAll('include').flatMap((text) => (text ? text.split(',') : [])));
  const unknown = names.find((name) => !relations.has(name));
  const isFilter = table.columnsByProperty.has('include') && (unknown !== undefined || names.length === 0);
  if (isFilter) return { included: [], others: parameters };
  if (unknown !== undefined) throw unknownRelation(unknown, table, [...relations.keys()]);
  if (names.length > MOST_INCLUDES)
    throw new Refusal('INVALID_PARAMETER', `include takes at most ${MOST_INCLUDES} names, but has ${names.length}.`);
  const others = new URLSearchParams([...parameters].filter(([name]) => name !== 'include'));
  return { included: names.map((name) => relations.get(name)!), others };
}

/** Undefined if the row can have no related rows. */
function matchOf(row: Row, { columns, relatedColumns }: Relation): Match | undefined {
  const values = valuesIn(row, columns);
  // A link that only `relations()` declares may hold any text, and Postgres refuses to compare that with a uuid.
  const isUnmatchable = (value: unknown, i: number): boolean =>
    value === null ||
    (columns[i]!.type.kind === 'text' && relatedColumns[i]!.type.kind === 'uuid' && !UUID.test(String(value)));
  if (values.some(isUnmatchable)) return undefined;
  return { table: relatedColumns[0]!.table, values: new Map(relatedColumns.map((column, i) => [column, values[i]])) };
}

function linkTo({ collection }: Relation, { values }: Match): string {
  const filters = [...values].map(([column, value]) => `${encodeURIComponent(filterName(column))}=${urlText(value)}`);
  return `/${encodeURIComponent(collection)}?${filters.join('&')}`;
}

/** The rows with their related rows. `truncated` links to each list of children that was cut short. */
export async function include(
  database: Database,
  rows: readonly Row[],
  included: readonly Relation[],
): Promise<{ data: readonly Row[]; truncated?: string[] }> {
  if (included.length === 0) return { data: rows };
  const data = rows.map((row) => ({ ...row }));
  const truncated: string[] = [];
  for (const relation of included) {
    const { name, kind } = relation;
    const wanted = rows.map((row) => matchOf(row, relation));
    const matches = wanted.filter((match) => match !== undefined);
    const lists = await listRecordsOfEach(database, matches, kind === 'parent' ? 1 : MOST_CHILDREN + 1);
    for (const [i, match] of wanted.entries()) {
      const related = match ? lists[matches.indexOf(match)]! : [];
      data[i]![name] = kind === 'parent' ? (related[0] ?? null) : related.slice(0, MOST_CHILDREN);
      if (kind === 'children' && related.length > MOST_CHILDREN) truncated.push(linkTo(relation, match!));
    }
  }
  return { data, truncated };
}
