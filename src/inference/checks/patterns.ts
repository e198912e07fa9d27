// SQL's pattern languages, as JavaScript regular expressions.
import { longestMatch } from '../../values/text/regex.js';

export type PatternLanguage = 'like' | 'glob' | 'similar_to' | 'regexp';

/** A pattern whose longest match exceeds this is left to the database. */
const MOST_CHARACTERS = 100_000;

/** Each class within ASCII, and what a locale may add to it. */
const CLASSES: Record<string, [ascii: string, more: string]> = {
  alpha: ['A-Za-z', '\\p{L}\\p{M}'],
  alnum: ['A-Za-z0-9', '\\p{L}\\p{M}\\p{N}'],
  digit: ['0-9', '\\p{Nd}'],
  xdigit: ['0-9A-Fa-f', ''],
  lower: ['a-z', '\\p{Ll}'],
  upper: ['A-Z', '\\p{Lu}'],
  space: [' \\t\\n\\r\\f\\v', '\\p{Z}\\x85'],
  blank: [' \\t', ''],
  word: ['\\w', '\\p{L}\\p{M}\\p{N}'],
  punct: ['!-\\/:-@\\[-`{-~', '\\p{P}\\p{S}'],
  print: [' -~', '\\P{C}'],
  graph: ['!-~', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}'],
  cntrl: ['\\x00-\\x1f\\x7f', '\\x80-\\x9f'],
  ascii: ['\\x00-\\x7f', ''],
};
const SHORT_CLASSES: Record<string, string> = { d: 'digit', s: 'space', w: 'word' };
const ANCHORS: Record<string, string> = { A: '^', Z: '$', y: '\\b', Y: '\\B', m: '\\b(?=\\w)', M: '\\b(?!\\w)' };

const ESCAPE = String.raw`\\(?:u[\da-fA-F]{4}|\d+|.)`;
const REGEXP_PIECE = new RegExp(String.raw`\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|${ESCAPE}|.`, 'gsu');
const BRACKET_PIECE = new RegExp(String.raw`\[:\w+:\]|\[[:.=]|${ESCAPE}|.`, 'gsu');

function refuse(): never {
  throw new SyntaxError('JavaScript has no such pattern.');
}

export const isAscii = (text: string): boolean => !/\P{ASCII}/u.test(text);

export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Rewrites a pattern that has its own escape character to one that has the backslash. */
function withBackslashes(pattern: string, escapeCharacter: string): string {
  const parts = new RegExp(`${escapeCharacter ? `${escapeRegex(escapeCharacter)}(.?)|` : ''}\\\\`, 'gsu');
  return pattern.replace(parts, (_, escaped: unknown) =>
    typeof escaped === 'string' ? `\\${escaped || refuse()}` : '\\\\',
  );
}

/** Translates Postgres's regular expressions. If `isWide`, a class has the letters and digits of every script. */
class RegexTranslator {
  constructor(private readonly isWide: boolean) {}

  piece(piece: string): string {
    if (piece.startsWith('[')) return this.bracket(piece);
    if (!piece.startsWith('\\')) return '{}]'.includes(piece) ? escapeRegex(piece) : piece;
    const letter = piece.slice(1);
    const name = SHORT_CLASSES[letter.toLowerCase()];
    if (name) return `[${letter in SHORT_CLASSES ? '' : '^'}${this.members(name)}]`;
    // JavaScript ends a word at any letter beyond ASCII.
    if (letter in ANCHORS) return this.isWide && !'AZ'.includes(letter) ? refuse() : ANCHORS[letter]!;
    return /^[1-9]$/.test(letter) ? piece : this.escaped(letter);
  }

  private bracket(piece: string): string {
    const opening = piece.startsWith('[^') ? '[^' : '[';
    const inner = piece.slice(opening.length, -1) || refuse();
    const members = inner.replace(BRACKET_PIECE, (part) => {
      if (part.startsWith('[') && part.length > 1) return this.members(part.slice(2, -2));
      if (!part.startsWith('\\')) return '[]'.includes(part) ? `\\${part}` : part;
      const letter = part.slice(1);
      if (letter in SHORT_CLASSES) return this.members(SHORT_CLASSES[letter]!);
      if (letter === '-' || (/^[DSW]$/.test(letter) && !this.isWide)) return part;
      return this.escaped(letter);
    });
    return `${opening}${members}]`;
  }

  private members(name: string): string {
    return Object.hasOwn(CLASSES, name) ? CLASSES[name]!.slice(0, this.isWide ? 2 : 1).join('') : refuse();
  }

  /** Most letters mean something else in JavaScript: to Postgres, `\b` is a backspace. */
  private escaped(text: string): string {
    return /^([tnrfv]|u....)$/.test(text) ? `\\${text}` : /^[a-z\d]|^$/i.test(text) ? refuse() : escapeRegex(text);
  }
}

const WILDCARDS: Record<string, string> = { '%': '.*', _: '.' };

const SOURCES: Record<PatternLanguage, (pattern: string, translator: RegexTranslator) => string> = {
  like: (pattern) => `^${pattern.replace(/\\?./gsu, (part) => WILDCARDS[part] ?? escapeRegex([...part].at(-1)!))}$`,
  glob: (pattern) =>
    `^${pattern.replace(/\[\^?\]?[^\]]*\]|./gsu, (part) => {
      if (!part.startsWith('[')) return part === '*' ? '.*' : part === '?' ? '.' : escapeRegex(part);
      return /^\[(\^?\])?$/.test(part) ? refuse() : `[${part.slice(1, -1).replace(/[\\[\]]/g, '\\$&')}]`;
    })}$`,
  similar_to: (pattern, translator) =>
    `^(?:${pattern.replace(REGEXP_PIECE, (part) =>
      // An escaped quote marks a part for `substring`.
      part === '\\"'
        ? refuse()
        : '.^$'.includes(part)
          ? escapeRegex(part)
          : (WILDCARDS[part] ?? translator.piece(part)),
    )})$`,
  regexp: (pattern, translator) => pattern.replace(REGEXP_PIECE, (part) => translator.piece(part)),
};

/**
 * Translates a pattern twice, into the `flags/source` form that `regexOf` takes: for a locale that knows only ASCII,
 * and for one that knows every script. A translation that JavaScript cannot express is the empty string.
 */
export function translatePattern(
  language: PatternLanguage,
  pattern: string,
  caseless: boolean,
  escapeCharacter: string,
): [plain: string, wide: string] {
  const hasEscapes = language === 'like' || language === 'similar_to';
  const inline = language === 'regexp' && pattern.startsWith('(?i)');
  const ignoresCase = caseless || inline;
  const translate = (isWide: boolean): string => {
    if (isWide && ignoresCase && !isAscii(pattern)) return '';
    try {
      const plain = hasEscapes ? withBackslashes(pattern, escapeCharacter) : inline ? pattern.slice(4) : pattern;
      const text = `${ignoresCase ? 'isu' : 'su'}/${SOURCES[language](plain, new RegexTranslator(isWide))}`;
      return longestMatch(regexOf(text), 1) <= MOST_CHARACTERS ? text : '';
    } catch {
      return '';
    }
  };
  return [translate(false), translate(true)];
}

const compiled = new Map<string, RegExp>();

export function regexOf(text: string): RegExp {
  let regex = compiled.get(text);
  const slash = text.indexOf('/');
  if (!regex) compiled.set(text, (regex = new RegExp(text.slice(slash + 1), text.slice(0, slash))));
  return regex;
}
