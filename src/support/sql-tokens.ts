// Splits SQL into tokens. It never throws: what it cannot read is a token of the kind `invalid`.

/** How a dialect spells its tokens. */
export interface Lexicon {
  /** Whether `[a b]` is a name. If not, brackets are symbols. */
  readonly bracketsQuoteNames: boolean;
  /** Whether `E'\n'`, `U&'\00e9'`, `B'01'` and `$$a$$` are literals. */
  readonly hasPrefixedTexts: boolean;
  /** Whether any run of operator characters is one operator, as `!~~*` is. */
  readonly hasCustomOperators: boolean;
  readonly nestsComments: boolean;
}

export interface Token {
  /** A `word` is a keyword or a bare name, and a `name` is quoted. `hex` is `x'00ff'`, and `bits` is `b'01'`. */
  readonly kind: 'word' | 'name' | 'text' | 'number' | 'hex' | 'bits' | 'symbol' | 'invalid';
  /** Without quotes and escapes. A word keeps its case. */
  readonly value: string;
  /** `sql.slice(start, end)` is the token as written. */
  readonly start: number;
  readonly end: number;
}

type Reader = (sql: string, start: number, lexicon: Lexicon) => Token | undefined;

const SPACE = /[ \t\n\r\f\v\ufeff]+|--[^\n]*/y;
const WORD = /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy;
const NUMBER = /0x[\da-f_]+|0o[0-7_]+|0b[01_]+|(\d[\d_]*(\.[\d_]*)?|\.\d[\d_]*)(e[+-]?\d+)?/iy;
const TEXT_OPENING = /(?:[ebnx]|u&)?'|u&"/iy;
const DOLLAR_TAG = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy;
const FIXED_OPERATOR = /->>|->|\|\||<<|>>|<=|>=|<>|==|!=/y;
/** No operator is longer than a name may be. */
const CUSTOM_OPERATOR = /::|(?:(?!--|\/\*)[-+*/<>=~!@#%^&|?]){1,63}/y;

const BACKSLASH_ESCAPE = /''|(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}|\\[^]/g;
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function matchAt(pattern: RegExp, sql: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(sql)?.[0];
}

function fromCode(hex: string): string {
  const code = parseInt(hex, 16);
  return code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd';
}

function fromEscape(escape: string): string {
  if (/^\\(u|U)./.test(escape)) return fromCode(escape.slice(2));
  if (!/^\\([0-7]|x.)/.test(escape)) return CONTROLS[escape[1]!] ?? escape[1]!;
  const bytes = escape.split('\\').slice(1);
  return Buffer.from(
    bytes.map((byte) => (byte[0] === 'x' ? parseInt(byte.slice(1), 16) : parseInt(byte, 8))),
  ).toString();
}

/** The offset after the closing quote. A doubled quote closes nothing. */
function quoteEnd(sql: string, opening: number, hasBackslashes: boolean): number | undefined {
  const quote = sql[opening];
  for (let at = opening + 1; at < sql.length; at++) {
    if (sql[at] === quote && sql[at + 1] !== quote) return at + 1;
    if (sql[at] === quote || (hasBackslashes && sql[at] === '\\')) at++;
  }
  return undefined;
}

const unclosed = (sql: string, start: number): Token => ({
  kind: 'invalid',
  value: sql.slice(start),
  start,
  end: sql.length,
});

const readQuoted: Reader = (sql, start, { hasPrefixedTexts }) => {
  const opening = (matchAt(TEXT_OPENING, sql, start) ?? sql[start]!).toLowerCase();
  const [prefix, quote] = [opening.slice(0, -1), opening.at(-1)!];
  if (!'\'"`'.includes(quote) || (!hasPrefixedTexts && prefix !== '' && prefix !== 'x')) return undefined;
  const end = quoteEnd(sql, start + prefix.length, prefix === 'e');
  if (end === undefined) return unclosed(sql, start);

  const inner = sql.slice(start + opening.length, end - 1);
  let value = prefix === 'e' ? inner.replace(BACKSLASH_ESCAPE, fromEscape) : inner.replaceAll(quote + quote, quote);
  if (prefix === 'u&')
    value = value.replace(/\\(\\|[\da-f]{4}|\+[\da-f]{6})/gi, (_, code: string) =>
      code === '\\' ? code : fromCode(code),
    );
  const kind = quote !== "'" ? 'name' : prefix === 'x' ? 'hex' : prefix === 'b' ? 'bits' : 'text';
  return { kind, value, start, end };
};

/** Bracketed names and dollar-quoted texts, neither of which has escapes. */
const readVerbatim: Reader = (sql, start, { bracketsQuoteNames, hasPrefixedTexts }) => {
  const isName = bracketsQuoteNames && sql[start] === '[';
  const closing = isName ? ']' : hasPrefixedTexts ? matchAt(DOLLAR_TAG, sql, start) : undefined;
  if (closing === undefined) return undefined;
  const at = sql.indexOf(closing, start + closing.length);
  if (at < 0) return unclosed(sql, start);
  return {
    kind: isName ? 'name' : 'text',
    value: sql.slice(start + closing.length, at),
    start,
    end: at + closing.length,
  };
};

const readPattern =
  (kind: Token['kind'], pattern: RegExp): Reader =>
  (sql, start) => {
    const value = matchAt(pattern, sql, start);
    return value === undefined ? undefined : { kind, value, start, end: start + value.length };
  };

const READERS: Reader[] = [readQuoted, readVerbatim, readPattern('word', WORD), readPattern('number', NUMBER)];

function readSymbol(sql: string, start: number, { hasCustomOperators }: Lexicon): Token {
  let value = matchAt(hasCustomOperators ? CUSTOM_OPERATOR : FIXED_OPERATOR, sql, start) ?? sql[start]!;
  // In `a<-1` the sign belongs to the number. Only an operator with a character that standard SQL lacks may end in one.
  if (!/[~!@#%^&|?]/.test(value)) value = value.replace(/(?<=.)[+-]+$/, '');
  return { kind: 'symbol', value, start, end: start + value.length };
}

/** A comment that is never closed runs to the end. */
function commentEnd(sql: string, start: number, { nestsComments }: Lexicon): number {
  let at = start + 2;
  for (let depth = 1; depth > 0 && at < sql.length;) {
    const step = sql.startsWith('*/', at) ? -1 : nestsComments && sql.startsWith('/*', at) ? 1 : 0;
    depth += step;
    at += step === 0 ? 1 : 2;
  }
  return at;
}

/** The tokens one by one, for a reader that may need only the first. */
export function* tokensOf(sql: string, lexicon: Lexicon): Generator<Token, undefined> {
  for (let at = 0; at < sql.length;) {
    const space = matchAt(SPACE, sql, at);
    if (space !== undefined) at += space.length;
    else if (sql.startsWith('/*', at)) at = commentEnd(sql, at, lexicon);
    else {
      let token: Token | undefined;
      for (const read of READERS) token ??= read(sql, at, lexicon);
      token ??= readSymbol(sql, at, lexicon);
      yield token;
      at = token.end;
    }
  }
}

/** Every token of the text, without its spaces and comments. */
export const tokenize = (sql: string, lexicon: Lexicon): Token[] => [...tokensOf(sql, lexicon)];

/** With each quoted text replaced by its own tokens, since a function's body or an EXECUTE has SQL there. */
export function tokenizeNested(sql: string, lexicon: Lexicon, levels = 3): Token[] {
  return tokenize(sql, lexicon).flatMap((token) =>
    token.kind === 'text' && levels > 0 ? tokenizeNested(token.value, lexicon, levels - 1) : token,
  );
}

/** Whether the token is this symbol, or this word in any case. Give the word in lower case. */
export function isToken(token: Token | undefined, spelling: string): boolean {
  return (token?.kind === 'word' || token?.kind === 'symbol') && token.value.toLowerCase() === spelling;
}

export const isName = (token: Token | undefined): token is Token => token?.kind === 'word' || token?.kind === 'name';

/** Whether these symbols, words or quoted names stand in a row from `at`. Give them in lower case. */
export function hasSequenceAt(tokens: readonly Token[], at: number, spellings: readonly string[]): boolean {
  return spellings.every(
    (spelling, i) => tokens[at + i]?.kind !== 'text' && tokens[at + i]?.value.toLowerCase() === spelling,
  );
}

export const hasSequence = (tokens: readonly Token[], ...spellings: string[]): boolean =>
  tokens.some((_, at) => hasSequenceAt(tokens, at, spellings));

/** The names that stand before a parenthesis, in lower case. Some are keywords. */
export function calledNames(tokens: readonly Token[]): string[] {
  return tokens
    .filter((token, i) => isName(token) && isToken(tokens[i + 1], '('))
    .map(({ value }) => value.toLowerCase());
}
