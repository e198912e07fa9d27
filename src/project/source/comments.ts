// Reads a list of values in a comment: `'all' | 'new'`, `one of "a", "b" or "c"`, `low, medium, high` or `0 = off, 1 = on`.

const listOf = (item: string): string => `${item}(?:\\s*(?:,\\s*or\\b|[|,/]|\\bor\\b)\\s*${item})+`;

const ASIDE = '(?:\\s*\\([^()]*\\))?';
const QUOTED = /(['"])([\w.:/+-]{1,60})\1/g;
const QUOTED_LIST = new RegExp(listOf(`['"][\\w.:/+-]{1,60}['"]${ASIDE}`));
/** Plain words are a list only where they are all that the comment says. */
const PLAIN_LIST = new RegExp(`^(?:[\\w ]+: )?(${listOf('\\w[\\w.-]*')})$`);
const NUMBERED = /(?<![\w.-])-?\d+(?=\s*[=:]\s*[a-z])/gi;

const quotedIn = (text: string): string[] =>
  [...text.replace(/\([^()]*\)/g, '').matchAll(QUOTED)].map((match) => match[2]!);

export function valuesInComment(comment: string): (string | number)[] {
  const text = comment
    .replace(/^\s*(\/\/+|\/?\*+(?!\/))|\*\/$/gm, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  // It describes a document, whose parts have lists of their own.
  if (/[{[]/.test(text) || text.length > 1000) return [];
  const quoted = quotedIn(QUOTED_LIST.exec(text)?.[0] ?? '');
  // With other quoted words, as in `'text', and later 'date' or 'time'`, the list may be of what is not allowed.
  if (quoted.length > 0) return quotedIn(text).every((word) => quoted.includes(word)) ? quoted : [];
  const numbers = text.match(NUMBERED) ?? [];
  if (numbers.length > 1) return numbers.map(Number);
  const [, list = ''] = PLAIN_LIST.exec(text.replace(/,? (etc\.?|\.\.\.)$|\.$/, '')) ?? [];
  const words = list.split(/[\s|,/]+/).filter((word) => word !== 'or');
  // `optional, unique` and `width/height` are prose.
  const isList = list.includes('|') || (words.length > 2 && !list.includes('/'));
  return isList ? words.filter((word) => word !== 'null') : [];
}
