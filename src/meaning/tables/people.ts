// Which tables hold people, and which of those people sign in.
import { isRequired, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { columnCalled, endsIn, isNamed } from '../names.js';
import { EMAIL, PASSWORD, USERNAME } from '../words.js';

const isUserTable = (table: Table): boolean => endsIn(table, ['user', 'person']);

/** Whether each row is a person. `team_users`, which points at them, is not such a table. */
export const holdsPeople = memoized((table: Table): boolean => {
  const toUsers = table.foreignKeys.filter(
    (key) => !isSelfReference(key) && isRequired(key) && isUserTable(key.target),
  );
  if (toUsers.some((key) => !isUniqueOver(table, key.columns))) return false;
  if (isUserTable(table) || isNamed(table, 'profile') || isNamed(table, 'user_profile')) return true;
  const hasName = columnCalled(table, EMAIL) ?? columnCalled(table, USERNAME);
  return hasName !== undefined && toUsers.length === 0 && (isNamed(table, 'account') || isNamed(table, 'member'));
});

/**
 * The tables of people who sign in, with their profiles: the one that most keys point at comes first. Beside `users`, a table of
 * `people` holds authors or contacts.
 */
export function accountTablesIn(tables: readonly Table[]): Table[] {
  const people = tables.filter(holdsPeople);
  const isAccount = (table: Table): boolean =>
    !endsIn(table, ['person']) || columnCalled(table, PASSWORD) !== undefined;
  const isTied = (one: Table, other: Table): boolean =>
    one.foreignKeys.some((key) => key.target.id === other.id && isUniqueOver(one, key.columns));
  const accounts = people.filter(isAccount);
  const signsIn = (table: Table): boolean =>
    accounts.some((one) => one === table || isTied(table, one) || isTied(one, table));
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys);
  const weightOf = ({ id }: Table): number => keys.filter(({ target }) => target.id === id).length;
  return (accounts.length > 0 ? people.filter(signsIn) : people).sort((a, b) => weightOf(b) - weightOf(a));
}
