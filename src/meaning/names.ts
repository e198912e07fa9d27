// Reads a table's or a column's name as words.
import pluralize from 'pluralize';
import type { Table } from '../schema/model.js';
import { entry, memoized } from '../support/collections.js';

/** `HTMLBody2`, `html-body` and `html_body` as words joined by underscores. */
export function snakeCase(name: string): string {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).join('_').toLowerCase();
}

const names = new WeakMap<object, string>();

export function wordsOf(named: { readonly name: string }): string {
  return names.get(named) ?? entry(names, named, () => snakeCase(named.name));
}

/** Words of software that the library gets wrong. Its own rules are global, and the application may use them too. */
const SINGULARS = new Map(
  Object.entries({ caches: 'cache', cookies: 'cookie', calories: 'calorie', skus: 'sku', sms: 'sms', data: 'data' }),
);

/** With its last word in the singular: `order_item` for `order_items`. */
export function singular(words: string): string {
  const at = words.lastIndexOf('_') + 1;
  const last = words.slice(at);
  return words.slice(0, at) + (SINGULARS.get(last) ?? pluralize.singular(last));
}

/** What one of its rows is called: `order_item` for `tblOrderItems`. */
export const nounOf = memoized((table: Table): string => singular(wordsOf(table).replace(/^(tbl|tb)_|_table$/g, '')));
