// An API calls its schema `BlogPost`, and the database its table `blog_posts`.
import { isSameNoun } from '../../meaning/names.js';
import { looseName } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { distinct } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggestion.js';

/** The closest first. */
const LIKENESSES: readonly ((name: string, wanted: string) => boolean)[] = [
  (name, wanted) => name === wanted,
  (name, wanted) => looseName(name) === looseName(wanted),
  isSameNoun,
];

/** The tables whose export name or SQL name is closest. */
export function tablesCalled({ exports, tables }: Schema, wanted: string): Table[] {
  const named = [
    ...exports,
    ...tables.flatMap((table) => [table.id, table.name].map((name) => [name, table] as const)),
  ];
  for (const isLike of LIKENESSES) {
    const found = named.filter(([name]) => isLike(name, wanted));
    if (found.length > 0) return distinct(found.map(([, table]) => table));
  }
  return [];
}

export function collectionTable(schema: Schema, name: string): Table {
  const found = tablesCalled(schema, name);
  if (found.length === 1) return found[0]!;
  if (found.length > 1)
    throw invalid(`"${name}" could mean ${found.map(({ id }) => `"${id}"`).join(' or ')}. Use the table's own name.`);
  const hint = didYouMean(name, schema.exports.keys()) || " Use a table's export name or SQL name.";
  throw new FurrowError('UNKNOWN_TABLE', `No table is called "${name}", in the singular or the plural.${hint}`);
}
