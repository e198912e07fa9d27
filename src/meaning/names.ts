// Reads a table's or a column's name as words.
import pluralize from 'pluralize';
import { looseName } from '../schema/keys.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import { entry, memoized } from '../support/collections.js';

/** `HTMLBody2`, `html-body` and `html_body` as words joined by underscores. */
export function snakeCase(name: string): string {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).join('_').toLowerCase();
}

const names = new WeakMap<object, string>();

export function wordsOf(named: { readonly name: string }): string {
  return names.get(named) ?? entry(names, named, () => snakeCase(named.name));
}

/**
 * Software words that pluralize gets wrong. They are not added to its rules, which are global and shared with the
 * application. The map also keeps its answers, since guessing links asks about the same words thousands of times.
 */
const singulars = new Map(
  Object.entries({
    caches: 'cache',
    cookies: 'cookie',
    calories: 'calorie',
    skus: 'sku',
    sms: 'sms',
    fts: 'fts',
    data: 'data',
  }),
);

/** With its last word in the singular: `order_item` for `order_items`. */
export function singular(words: string): string {
  const at = words.lastIndexOf('_') + 1;
  const last = words.slice(at);
  return words.slice(0, at) + entry(singulars, last, () => pluralize.singular(last));
}

/** What one of its rows is called: `order_item` for `tblOrderItems`. */
export const nounOf = memoized((table: Table): string => singular(wordsOf(table).replace(/^(tbl|tb)_|_table$/g, '')));

/** Whether two names are one noun, whatever their casing and number. */
export function isSameNoun(one: string, other: string): boolean {
  const [a, b] = [one, other].map((name) => looseName(singular(snakeCase(name))));
  return (a !== '' && a === b) || looseName(one) === looseName(other);
}

/** Whether the table is named for this noun, such as `order_item`. */
export const isNamed = (table: Table, noun: string): boolean => isSameNoun(nounOf(table), noun);

/** Whether its name ends in one of these nouns, as `app_users` does in `user`. */
export function endsIn(table: Table, nouns: readonly string[]): boolean {
  const name = `_${nounOf(table)}`;
  return nouns.some((noun) => name.endsWith(`_${noun}`));
}

/** Whether its name has this noun, in either number: `order_items_fts` has `order_item`, and `reports` has no `repo`. */
export function hasNoun(table: Table, noun: string): boolean {
  const [name, wanted] = [wordsOf(table), noun].map((text) => `_${text.split('_').map(singular).join('_')}_`);
  return name!.includes(wanted!);
}

export const columnsCalled = (table: Table, name: RegExp): Column[] =>
  table.columns.filter((column) => name.test(wordsOf(column)));

export const columnCalled = (table: Table, name: RegExp): Column | undefined =>
  table.columns.find((column) => name.test(wordsOf(column)));

/** The name of a key's last column, without its `_id`. */
export const roleOf = ({ columns }: Pick<ForeignKey, 'columns'>): string =>
  wordsOf(columns.at(-1)!).replace(/_(id|uuid|uid)$/, '');

/** A list that is written with spaces between its words. */
export const words = (text: string): string[] => text.trim().split(/\s+/);

/** Matches a name that has one of the words. Its second group is that word. */
export const having = (...lists: readonly (readonly string[])[]): RegExp =>
  new RegExp(`(^|_)(${lists.flat().join('|')})(_|$)`);
