// A factory may be set on a column that no constraint makes a key. This tells such a link from a mistake.
import type { Column, Kind, Table } from '../schema/model.js';
import { isSameNoun, wordsOf } from './names.js';
import { holdsPeople } from './tables/people.js';

const LINK_WORD = /^((uu|gu|u)?id|key|ref|by|fk)$/;

/** A link can have any name (`owner`, `cover`, `status`), so this lists the opposite: words for a row's own content. */
const CONTENT_WORDS = new Set(
  `name title subtitle headline heading caption tagline slug handle username nickname email phone password
  description summary excerpt bio body text html markdown notes url website
  amount price cost total subtotal balance cents quantity qty count views score rating age`.split(/\s+/),
);

/** These may point at a table of choices or of documents, but not at a person. */
const IMPERSONAL_WORD = /^(status|state|type|kind|role|colou?r|label|category|content|locale|country|city|address)$/;

const lastWord = (column: Column): string => wordsOf(column).split('_').at(-1)!;
const isNumber = (kind: Kind): boolean => /^(integer|decimal|float)$/.test(kind);

function canHold({ type }: Column, { type: { kind } }: Column): boolean {
  if (type.dimensions.length > 0) return false;
  if (type.custom || type.kind === kind || type.kind === 'text' || type.kind === 'other') return true;
  return isNumber(type.kind) ? isNumber(kind) : kind === 'text' && /^(uuid|enum)$/.test(type.kind);
}

/** Whether the column may be meant to hold a key of `target`. `keys` are the columns that it could point at, the id first. */
export function mayLinkTo(column: Column, target: Table, keys: readonly Column[]): boolean {
  const word = lastWord(column);
  const namesTarget = wordsOf(target)
    .split('_')
    .some((part) => isSameNoun(part, word));
  if (LINK_WORD.test(word) || namesTarget || keys.some((key) => lastWord(key) === word)) return true;
  const isContent = CONTENT_WORDS.has(word) || (IMPERSONAL_WORD.test(word) && holdsPeople(target));
  return canHold(column, keys[0]!) && !isContent;
}
