import { columnByProperty, describePath, isRequired, propertiesOf } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';

const LONGEST_PATH = 8;

/** The shortest chains of keys that begin with one of `first`, and end at the table. */
function shortestPaths(first: readonly ForeignKey[], { id }: Table): ForeignKey[][] {
  const seen = new Set<string>();
  let paths = first.map((key) => [key]);
  for (let hops = 0; hops < LONGEST_PATH && paths.length > 0; hops++) {
    const found = paths.filter((path) => path.at(-1)!.target.id === id);
    if (found.length > 0) return found;
    const fresh = paths.filter((path) => !seen.has(path.at(-1)!.target.id));
    for (const path of fresh) seen.add(path.at(-1)!.target.id);
    paths = fresh.flatMap((path) => path.at(-1)!.target.foreignKeys.map((key) => [...path, key]));
  }
  return [];
}

/** The keys that `parent(ancestor, { via })` follows. `agree` says whether several paths must end at one row. */
export function ancestorPath(
  table: Table,
  keys: readonly ForeignKey[],
  ancestor: Table,
  via: string | undefined,
  agree: (paths: readonly ForeignKey[][]) => boolean,
): ForeignKey[] {
  const column = via === undefined ? undefined : columnByProperty(table, via);
  const all = shortestPaths(column ? keys.filter((key) => key.columns.includes(column)) : keys, ancestor);
  if (all.length === 0) {
    const start = column ? `${table.id}.${column.property}` : `"${table.id}"`;
    throw invalid(`parent(): no chain of foreign keys leads from ${start} to "${ancestor.id}".`);
  }
  const required = all.filter((path) => path.length > 1 && path.every(isRequired));
  const paths = required.length > 0 ? required : all;
  if (paths.length === 1 || agree(paths)) return paths[0]!;
  const [first, second] = paths as [ForeignKey[], ForeignKey[]];
  const advice =
    first[0] === second[0]
      ? `Read ${propertiesOf(first[1]!.columns)} from parent(${first[0]!.target.name}) instead`
      : `Name the column: parent(${ancestor.name}, { via: '${first[0]!.columns.at(-1)!.property}' })`;
  throw invalid(
    `parent(): "${table.id}" leads to "${ancestor.id}" in several ways (${paths.slice(0, 3).map(describePath).join('; ')}). ${advice}.`,
  );
}
