// What a foreign key's name says about the parent that it points at.
import { requiredPath } from '../schema/graph.js';
import { isRequired, isSelfReference } from '../schema/keys.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import type { TableRegistry } from '../schema/registry.js';
import { having, isNamed, isSameNoun, nounOf, roleOf, wordsOf } from './names.js';
import { holdsPeople } from './tables/people.js';
import { OWNERS } from './words.js';

const OWNERSHIP = new RegExp(`(^|_)(${OWNERS.join('|')}|id)$`);

/** Whether it names the person whose row this is. An assignee or a recipient is somebody else. */
export const isOwnership = (key: ForeignKey): boolean =>
  OWNERSHIP.test(roleOf(key)) && !/^(to|target|other|assigned|invited|shared|recipient|blocked)_/.test(roleOf(key));

/** Whether it only records who did something, as `invited_by` does. */
export const namesActor = (key: ForeignKey): boolean => /(^|_)by(_user)?$/.test(roleOf(key));

/** The keys by which a tenant names its owner or its creator, among these people. */
export const ownerKeysOf = (tenant: Table, people: Table): ForeignKey[] =>
  tenant.foreignKeys.filter((key) => key.target.id === people.id && having(OWNERS, ['admin']).test(roleOf(key)));

/** Whether it is called after its table, as `board_id` is and `default_board_id` is not. */
export function isPlain(key: ForeignKey): boolean {
  const [noun, role] = [nounOf(key.target), roleOf(key)];
  return noun.endsWith(role) || noun.startsWith(role);
}

/** Whether a row is part of its parent, as through `board_id` or `author_id`, and not through `last_board_id`. A person is part of nothing. */
export const belongsThrough = (key: ForeignKey): boolean =>
  (isPlain(key) || isOwnership(key)) && !holdsPeople(key.table);

/** Whether a type, such as `Pager`, is named for the key's column or its table. */
export const isNamedBy = (key: ForeignKey, type: string): boolean =>
  isSameNoun(roleOf(key), type) || isNamed(key.target, type);

/** The key of a link table to what it links `near`'s parent with. */
export function farKeyOf(table: Table, near: ForeignKey): ForeignKey | undefined {
  const isAbove = ({ target }: ForeignKey): boolean =>
    near.target.foreignKeys.some((key) => key.target.id === target.id);
  const rank = (key: ForeignKey): number =>
    4 * Number(!namesActor(key)) + 2 * Number(isRequired(key)) + Number(!isAbove(key));
  const others = table.foreignKeys.filter(
    (key) => !isSelfReference(key) && key.columns.some((column) => !near.columns.includes(column)),
  );
  return others.sort((a, b) => rank(b) - rank(a))[0];
}

/** The column that says which table this one points at, as `subject_type` does for `subject_id`. */
export function typeColumnOf(column: Column): Column | undefined {
  const stem = /^(.+)_id$/.exec(wordsOf(column))?.[1];
  if (isOwnKey(column)) return undefined;
  const found = column.table.columns.find((other) => [`${stem}_type`, `${stem}_kind`].includes(wordsOf(other)));
  return found && /^(text|enum)$/.test(found.type.kind) && !found.generated ? found : undefined;
}

/** In `orders`, `order_id` is the row's own number, and no link. */
export const isOwnKey = (column: Column): boolean =>
  isNamed(column.table, roleOf({ columns: [column] })) && column.notNull;

const isBranch = (key: ForeignKey): boolean =>
  isSelfReference(key) && key.columns.length === 1 && !isRequired(key) && /^(parent|(in_)?reply_to)/.test(roleOf(key));

/**
 * Widens a key to its own table by the key that says where the row is, so that a reply is under the same post as the
 * comment that it answers, and a sub-task in its task's project. `settled` holds the keys that are already worked out.
 */
export function inSamePlace(key: ForeignKey, keys: readonly ForeignKey[], settled: TableRegistry): ForeignKey {
  if (!isBranch(key)) return key;
  const places = keys.filter(
    (one) =>
      isRequired(one) &&
      !isSelfReference(one) &&
      one.columns.length === 1 &&
      !holdsPeople(settled.table(one.target.drizzle)),
  );
  const isAbove = ({ target: upper }: ForeignKey, { target: lower }: ForeignKey): boolean =>
    upper !== lower && requiredPath(settled.table(lower.drizzle), settled.table(upper.drizzle)) !== undefined;
  const place = places.find((one) => !places.some((other) => isAbove(one, other)));
  if (!place) return key;
  return {
    ...key,
    columns: [...place.columns, ...key.columns],
    targetColumns: [...place.columns, ...key.targetColumns],
  };
}
