// What a table's name and keys say about its part in an application.
import { wordsOf } from '../meaning/names.js';
import { isRequired, isSelfReference, isUniqueOver } from '../schema/keys.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import { isPluralOf } from '../support/plurals.js';

const nameOf = memoized((table: Table): string => wordsOf(table).replace(/^(tbl|tb)_|_table$/g, ''));

/** Whether the table is named for this noun, such as `order_item`, in the singular or the plural. */
export function isNamed(table: Table, noun: string): boolean {
  const [name, wanted] = [nameOf(table).replaceAll('_', ''), noun.replaceAll('_', '')];
  return name === wanted || isPluralOf(name, wanted);
}

/** Whether the last word of its name is one of these nouns, as `app_users` ends in `user`. */
export function endsIn(table: Table, nouns: readonly string[]): boolean {
  const last = nameOf(table).split('_').at(-1)!;
  return nouns.some((noun) => last === noun || isPluralOf(last, noun));
}

export const singularOf = (table: Table): string =>
  nameOf(table)
    .replace(/ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh)es$|(?<![su])s$/, '');

export const columnCalled = (table: Table, name: RegExp): Column | undefined =>
  table.columns.find((column) => name.test(wordsOf(column)));

/** The name of a key's last column, without its `_id`. */
export const roleOf = ({ columns }: ForeignKey): string => wordsOf(columns.at(-1)!).replace(/_(id|uuid|uid)$/, '');

const isUsers = (table: Table): boolean => endsIn(table, ['user', 'person']);

/** Whether each row is a person. `team_users`, which points at them, is not such a table. */
export function holdsPeople(table: Table): boolean {
  const toUsers = table.foreignKeys.filter((key) => !isSelfReference(key) && isRequired(key) && isUsers(key.target));
  if (toUsers.some((key) => !isUniqueOver(table, key.columns))) return false;
  if (isUsers(table) || isNamed(table, 'profile') || isNamed(table, 'user_profile')) return true;
  const signsIn = columnCalled(table, /^(email(_address)?|username|handle)$/) !== undefined;
  return signsIn && toUsers.length === 0 && (isNamed(table, 'account') || isNamed(table, 'member'));
}

const LINK_NAME = /(^|_)(members?(hips?)?|taggings?|assignments?|assignees?|collaborators?|participants?|to)(_|$)/;
const LINK_COLUMN = /^(id|roles?|status|position|rank|(sort_)?order|(is|can)_\w+|\w+_(at|on|by))$/;

/** Whether it only links two or three other rows, as a membership or a tagging does, and has no content of its own. */
export function isLinkTable(table: Table): boolean {
  const keys = table.foreignKeys.filter((key) => !isSelfReference(key));
  if (keys.length < 2) return false;
  const name = nameOf(table);
  const named = keys.filter(({ target }) => name.includes(singularOf(target).replace(/y$/, '')));
  if (LINK_NAME.test(name) || new Set(named.map(({ target }) => target.id)).size >= 2) return true;
  const isAccount = (key: ForeignKey): boolean => roleOf(key) === 'user' && !isUniqueOver(table, key.columns);
  // Staff who have accounts elsewhere are members, whatever else is kept about them.
  if (endsIn(table, ['staff', 'employee']) && keys.some(isAccount)) return true;
  const isContent = (column: Column): boolean =>
    !LINK_COLUMN.test(wordsOf(column)) && !table.foreignKeys.some((key) => key.columns.includes(column));
  return keys.filter(isRequired).length >= 2 && !table.columns.some(isContent);
}

/** The key of a link table to what it links `near`'s parent with. */
export function farKeyOf(table: Table, near: ForeignKey): ForeignKey | undefined {
  const isAbove = ({ target }: ForeignKey): boolean =>
    near.target.foreignKeys.some((key) => key.target.id === target.id);
  const rank = (key: ForeignKey): number =>
    4 * Number(!/(^|_)by$/.test(roleOf(key))) + 2 * Number(isRequired(key)) + Number(!isAbove(key));
  const others = table.foreignKeys.filter(
    (key) => !isSelfReference(key) && key.columns.some((column) => !near.columns.includes(column)),
  );
  return others.sort((a, b) => rank(b) - rank(a))[0];
}

/** The column that says which table this one points at, as `subject_type` does for `subject_id`. */
export function typeColumnOf(column: Column): Column | undefined {
  const stem = /^(.+)_id$/.exec(wordsOf(column))?.[1];
  const found = column.table.columns.find((other) => [`${stem}_type`, `${stem}_kind`].includes(wordsOf(other)));
  return found && /^(text|enum)$/.test(found.type.kind) && !found.generated ? found : undefined;
}
