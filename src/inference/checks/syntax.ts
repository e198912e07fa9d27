import { createRequire } from 'node:module';
import type * as Parser from 'pgsql-ast-parser';
import { lazy } from '../../support/collections.js';

// Loaded on first use: most tables have no CHECK, and the grammar takes 50 ms to load.
const parser = lazy(() => createRequire(import.meta.url)('pgsql-ast-parser') as typeof Parser);

const QUOTED = /\b[eE]'(?:[^'\\]|''|\\.)*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|--[^\n]*|\/\*[\s\S]*?\*\//g;

/** Spellings that the parser lacks, as operators of its own that bind alike. A marker before the right operand says which was meant. */
const SPELLINGS: [RegExp, string | ((...groups: string[]) => string)][] = [
  [
    /\bis\s+(not\s+)?json\b(?:\s+(object|array|scalar|value))?/gi,
    (_, no, kind = 'value') => `${no ? 'not ' : ''}like is_json(${kind})`,
  ],
  [/\bis\s+not\s+distinct\s+from\b|\bis\s+(?!\s|distinct\b|not\b|null\b|true\b|false\b)/gi, ' = same_as || '],
  [/\bis\s+distinct\s+from\b|\bis\s+not\s+(?!\s|null\b|true\b|false\b)/gi, ' != same_as || '],
  [/\bglob\b/gi, 'like glob ||'],
  [/\bregexp\b/gi, 'like regexp ||'],
  [/\bsimilar\s+to\b/gi, 'like similar_to ||'],
  [/\btrim\(\s*both\s+(from\b)?/gi, 'trim('],
  [/\bposition\(([^()]*?)\s+in\s+/gi, 'position($1, '],
  [/==/g, '='],
  [
    /\b\d+(\.\d+)?e[+-]?\d+\b/gi,
    (number) => Number(number).toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 }),
  ],
  [/([\w)"'])\s*-(?=\d)/g, '$1 - '],
  [/\b(and|or|between|then|else|when|in)\s+- (?=\d)/gi, '$1 -'],
];

export interface Syntax {
  /** Nothing if it cannot be parsed. */
  readonly tree: Parser.Expr | undefined;
  /** Every name in the text. */
  readonly names: readonly string[];
  /** Every text and number in it. */
  readonly literals: readonly string[];
  /** The real name or text behind one of the tree's. */
  restore(name: string): string;
}

function unquote(quoted: string): string {
  const escaped = /^[eE]/.test(quoted);
  const mark = quoted.at(-1)!;
  const inner = quoted.slice(escaped ? 2 : 1, -1).replaceAll(mark + mark, mark);
  return escaped ? inner.replace(/\\(.)/g, (_, char: string) => ({ n: '\n', t: '\t', r: '\r' })[char] ?? char) : inner;
}

/** Parses an expression of either dialect. Quoted parts are set aside first, so that respelling cannot touch them. */
export function parseSyntax(text: string): Syntax {
  const quoted: string[] = [];
  const names: string[] = [];
  const literals: string[] = [];
  let plain = text.replace(QUOTED, (match) => {
    if (/^(--|\/\*)/.test(match)) return ' ';
    const isText = match.endsWith("'");
    (isText ? literals : names).push(unquote(match));
    const position = quoted.push(unquote(match)) - 1;
    return isText ? `'_${position}_'` : `"_${position}_"`;
  });
  const bare = plain.replace(/['"]_\d+_['"]/g, ' ');
  names.push(...(bare.match(/\b[a-z_]\w*/gi) ?? []));
  literals.push(...(bare.match(/\b\d+(\.\d+)?\b/g) ?? []));
  for (const [pattern, spelling] of SPELLINGS) plain = plain.replace(pattern, spelling as string);

  const restore = (name: string): string => (/^_\d+_$/.test(name) ? quoted[Number(name.slice(1, -1))]! : name);
  try {
    return { tree: parser().parse(plain, 'expr'), names, literals, restore };
  } catch {
    return { tree: undefined, names, literals, restore };
  }
}
