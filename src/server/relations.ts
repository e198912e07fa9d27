// What `?include=` can name: the rows at the other end of each foreign key.
import { isComparable } from '../database/queries/records.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import type { Schema } from '../schema/registry.js';

export interface Relation {
  readonly name: string;
  readonly kind: 'parent' | 'children';
  /** Where the related rows are served. */
  readonly collection: string;
  /** The row's own columns, and those that equal them in a related row. */
  readonly columns: readonly Column[];
  readonly relatedColumns: readonly Column[];
}

const ID_ENDING = /(?<=.)(_id|_ID|Id|ID)$/;

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
const stemsOf = ({ columns }: ForeignKey): string[] => columns.map(({ property }) => property.replace(ID_ENDING, ''));
const longName = (collection: string, key: ForeignKey): string =>
  `${collection}By${stemsOf(key).map(capitalized).join('And')}`;

/** Each with its usual name, and the one that it takes if that is not free. Only served tables count. */
function candidatesOf(table: Table, { exports, tables }: Schema): { relation: Relation; fallback: string }[] {
  const collectionOf = ({ id }: Table): string | undefined => [...exports].find(([, other]) => other.id === id)?.[0];
  const isUsable = (key: ForeignKey): boolean => [...key.columns, ...key.targetColumns].every(isComparable);

  const parents = table.foreignKeys.filter(isUsable).flatMap((key) => {
    const { columns, targetColumns: relatedColumns } = key;
    const collection = collectionOf(key.target);
    if (!collection) return [];
    const fallback = longName(collection, key);
    const name = columns.length === 1 ? stemsOf(key)[0]! : fallback;
    return [{ relation: { name, kind: 'parent', collection, columns, relatedColumns } as const, fallback }];
  });
  const children = tables
    .flatMap((other) => other.foreignKeys)
    .filter((key) => key.target.id === table.id && isUsable(key))
    .map((key) => {
      const { targetColumns: columns, columns: relatedColumns } = key;
      const collection = collectionOf(key.table)!;
      const relation = { name: collection, kind: 'children', collection, columns, relatedColumns } as const;
      return { relation, fallback: longName(collection, key) };
    });
  return [...parents, ...children];
}

/** By name: `author` for the key `authorId`, `comments` for children, and `postsByEditor` where that is not enough. */
export function relationsOf(table: Table, schema: Schema): Map<string, Relation> {
  const candidates = candidatesOf(table, schema);
  const relations = new Map<string, Relation>();
  for (const { relation, fallback } of candidates) {
    const isShared = candidates.some((other) => other.relation !== relation && other.relation.name === relation.name);
    const wanted = isShared || table.columnsByProperty.has(relation.name) ? fallback : relation.name;
    let name = wanted;
    for (let n = 2; relations.has(name) || table.columnsByProperty.has(name); n++) name = `${wanted}${n}`;
    relations.set(name, { ...relation, name });
  }
  return relations;
}
