// A factory may stand on a column that no constraint makes a key. This tells such a link from a slip.
import { holdsPeople } from '../../inference/table-names.js';
import { wordsOf } from '../../meaning/names.js';
import { isUniqueOver, label } from '../../schema/keys.js';
import { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, Kind, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { isPluralOf } from '../../support/plurals.js';

const LINK_WORD = /^((uu|gu|u)?id|key|ref|by|fk)$/;

/** Links go by any noun (`owner`, `cover`, `status`), so it is the words for a row's own content that are listed. */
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

/** Refuses a factory of `target` on a column without a foreign key, unless the column may be meant to hold its id. */
export function assertCanLink(column: Column, target: Table, registry: TableRegistry): void {
  const [id] = target.primaryKey;
  const word = lastWord(column);
  const namesTarget = wordsOf(target)
    .split('_')
    .some((part) => part === word || isPluralOf(part, word));
  if (!id || LINK_WORD.test(word) || namesTarget) return;
  // `build` cannot see a key that only the database or `relations()` declares, such as one to a unique email.
  const unseen = registry instanceof LiveRegistry ? [] : target.columns.filter((one) => isUniqueOver(target, [one]));
  if ([id, ...unseen].some((one) => lastWord(one) === word)) return;
  const isContent = CONTENT_WORDS.has(word) || (IMPERSONAL_WORD.test(word) && holdsPeople(target));
  if (canHold(column, id) && !isContent) return;
  throw invalid(
    `${label(column)} is no foreign key, so a factory or a known row of "${target.id}" cannot stand on it. ` +
      `Give it a value or a function. If it is meant to hold ${label(id)}, say so with references() or relations().`,
  );
}
