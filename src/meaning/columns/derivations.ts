// Columns whose value follows from others: in the same row, in its parent, or in its children.
import { isNumberKind } from '../../schema/column-type.js';
import { isInForeignKey, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { isOwnership, isPlain, namesActor } from '../keys.js';
import { columnsCalled, endsIn, hasNoun, nounOf, roleOf, singular, wordsOf } from '../names.js';
import { holdsPeople } from '../tables/people.js';
import { subjectOf } from '../tables/subjects.js';
import { EMAIL, MEMBERS } from '../words.js';
import { secretFormOf } from './secrets.js';
import { statusPrefix } from './statuses.js';
import { numberKindOf } from './value-kinds.js';

/** From other columns of its row. A sum adds its `inputs`, but for the one that is its `discount`. */
export type Derivation = { readonly inputs: readonly Column[] } & (
  { readonly is: 'product' | 'share' | 'lower case' } | { readonly is: 'sum'; readonly discount: Column | undefined }
);

const UNIT = '(_in)?(_cents|_amount|_amount_cents)?';
const amount = (names: string): RegExp => new RegExp(`^(${names})${UNIT}$`);
const TOTAL = amount('(grand_|line_|order_)?total(_price|_cost)?');
const SUBTOTAL = amount('sub_?total|net');
const EXTRAS = amount('(total_)?(tax|vat|shipping|tip|fee|delivery_fee)(_total|_cost)?');
const DISCOUNT = amount('(total_)?discount(_total)?');
const PRICE = amount('(unit_)?price|unit_(cost|amount)');
const QUANTITY = /^(quantity|qty)$/;

const isNumber = (column: Column): boolean =>
  isNumberKind(column.type.kind) &&
  column.type.dimensions.length === 0 &&
  !column.type.custom &&
  !column.generated &&
  !isInForeignKey(column);

const isText = ({ type, generated }: Column): boolean =>
  type.kind === 'text' && type.dimensions.length === 0 && !type.custom && !generated;

const numbersCalled = (table: Table, name: RegExp): Column[] => columnsCalled(table, name).filter(isNumber);

export function derivationOf(column: Column): Derivation | undefined {
  const { table } = column;
  const name = wordsOf(column);
  if (isText(column)) {
    const stem =
      /^(?:normali[sz]ed|canonical|lower(?:case)?)_(.+)$|^(.+)_(?:normali[sz]ed|canonical|lower(?:case)?)$/.exec(name);
    const original = stem && table.columns.find((other) => wordsOf(other) === (stem[1] ?? stem[2]) && isText(other));
    return original ? { is: 'lower case', inputs: [original] } : undefined;
  }
  if (!isNumber(column)) return undefined;
  const [[subtotal], [discount]] = [numbersCalled(table, SUBTOTAL), numbersCalled(table, DISCOUNT)];
  if (subtotal && (EXTRAS.test(name) || DISCOUNT.test(name))) return { is: 'share', inputs: [subtotal] };
  if (subtotal && TOTAL.test(name))
    return {
      is: 'sum',
      inputs: [subtotal, ...numbersCalled(table, EXTRAS), ...(discount ? [discount] : [])],
      discount,
    };
  const fuel = (['fuelVolume', 'fuelPrice'] as const).flatMap(
    (kind) => table.columns.find((other) => isNumber(other) && numberKindOf(other)?.kind === kind) ?? [],
  );
  if (fuel.length === 2 && (name === 'cost' || TOTAL.test(name))) return { is: 'product', inputs: fuel };
  const factors = [numbersCalled(table, QUANTITY)[0], numbersCalled(table, PRICE)[0]].flatMap((factor) => factor ?? []);
  return factors.length === 2 && (TOTAL.test(name) || SUBTOTAL.test(name))
    ? { is: 'product', inputs: factors }
    : undefined;
}

/** A column that repeats one of its parent's. */
export interface Copy {
  readonly column: Column;
  readonly key: ForeignKey;
  readonly original: Column;
}

/** The text column that holds a row's status, where a parent such as a board's column stands for that status. */
export const stageWordOf = (table: Table): Column | undefined =>
  subjectOf(table) === 'stage' ? columnsCalled(table, /^(slug|key|code)$/).find(isText) : undefined;

export const isSearchIndex = (table: Table): boolean => /_(fts|search_index)$/.test(wordsOf(table));

function originalOf(column: Column, key: ForeignKey): Column | undefined {
  const { table, target } = key;
  const name = wordsOf(column);
  if (statusPrefix(column) === '' && stageWordOf(target)) return stageWordOf(target);
  // A search table that the application keeps by hand repeats its row's text, and a member its person's address.
  const repeatsAll = isSearchIndex(table)
    ? hasNoun(table, nounOf(target)) || isUniqueOver(table, key.columns)
    : endsIn(table, ['search']) && isUniqueOver(table, key.columns);
  const isMembersEmail = EMAIL.test(name) && endsIn(table, MEMBERS) && holdsPeople(target) && !namesActor(key);
  const wanted =
    repeatsAll || isMembersEmail ? name : name.startsWith(`${roleOf(key)}_`) && name.slice(roleOf(key).length + 1);
  return target.columns.find((other) => wordsOf(other) === wanted && isText(other) && !secretFormOf(other));
}

export function copiesIn(table: Table): Copy[] {
  const keys = table.foreignKeys.filter((key) => !isSelfReference(key));
  return table.columns.flatMap((column) => {
    if (!isText(column) || isInForeignKey(column)) return [];
    return keys
      .flatMap((key) => [originalOf(column, key) ?? []].flat().map((original) => ({ column, key, original })))
      .slice(0, 1);
  });
}

/** A column that sums up its row's children. `of` are the children's columns whose product is added up, or whose highest is kept. */
export interface Tally {
  readonly column: Column;
  readonly key: ForeignKey;
  readonly is: 'count' | 'sum' | 'highest' | 'next';
  readonly of: readonly Column[];
}

const COUNT = /^(?:(.+)_count|(?:num|number_of|total)_(.+))$/;
const COUNTER = /^(?:(last|next|latest|current|max)_(?:(.+)_)?(?:number|no|seq)|(?:(.+)_)?(?:counter|seq|sequence))$/;

function tallyOf(column: Column, keys: readonly ForeignKey[]): Tally | undefined {
  const name = wordsOf(column);
  const keysOf = (noun: string | undefined): ForeignKey[] =>
    keys.filter(
      (key) =>
        noun === undefined ||
        endsIn(key.table, [singular(noun)]) ||
        (singular(noun) === 'reply' && isSelfReference(key)),
    );
  const [, counted = '', alsoCounted] = COUNT.exec(name) ?? [];
  const [countKey, ...others] = keysOf(alsoCounted ?? counted).filter(
    (key) => isPlain(key) || isOwnership(key) || isSelfReference(key),
  );
  if (countKey && others.length === 0) return { column, key: countKey, is: 'count', of: [] };
  const counter = COUNTER.exec(name);
  for (const key of counter ? keysOf(counter[2] ?? counter[3]) : []) {
    const [number] = numbersCalled(key.table, /(^|_)(number|no|seq|sequence(_id)?)$/).filter(
      (one) => !COUNTER.test(wordsOf(one)) || wordsOf(one).startsWith('seq'),
    );
    if (number && !isSelfReference(key))
      return { column, key, is: counter![1] === 'next' ? 'next' : 'highest', of: [number] };
  }
  const [own] = [...numbersCalled(column.table, SUBTOTAL), ...numbersCalled(column.table, TOTAL)];
  for (const key of own === column ? keys.filter(({ table }) => endsIn(table, ['item', 'line'])) : []) {
    const [total] = [...numbersCalled(key.table, SUBTOTAL), ...numbersCalled(key.table, TOTAL)];
    const of = total
      ? [total]
      : [...numbersCalled(key.table, PRICE).slice(0, 1), ...numbersCalled(key.table, QUANTITY)];
    if (total || PRICE.test(of[0] ? wordsOf(of[0]) : '')) return { column, key, is: 'sum', of };
  }
  return undefined;
}

/** `keys` are those that point at the table. */
export const talliesIn = (table: Table, keys: readonly ForeignKey[]): Tally[] =>
  table.columns.filter(isNumber).flatMap((column) => tallyOf(column, keys) ?? []);

/** Whether its name says that it counts something, such as the last number that was given out. */
export const soundsLikeCounter = (column: Column): boolean =>
  isNumber(column) && /^(last|next)_.*number$|(^|_)counter$/.test(wordsOf(column));
