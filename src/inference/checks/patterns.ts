// SQL's pattern languages, as JavaScript regular expressions.

export type PatternLanguage = 'like' | 'glob' | 'similar_to' | 'regexp';

const POSIX_CLASSES: Record<string, string> = {
  alpha: 'A-Za-z',
  alnum: 'A-Za-z0-9',
  digit: '0-9',
  xdigit: '0-9A-Fa-f',
  lower: 'a-z',
  upper: 'A-Z',
  space: ' \\t\\n\\r\\f\\v',
  blank: ' \\t',
  word: '\\w',
  punct: '!-\\/:-@\\[-`{-~',
  print: ' -~',
  graph: '!-~',
  cntrl: '\\x00-\\x1f',
  ascii: '\\x00-\\x7f',
};

const escape = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

const withClasses = (pattern: string): string =>
  pattern.replace(/\[:(\w+):\]/g, (whole, name: string) => POSIX_CLASSES[name] ?? whole);

/** Rewrites a pattern that has its own escape character to one that has the backslash. */
function withBackslashes(pattern: string, escapeCharacter: string): string {
  const parts = new RegExp(`${escapeCharacter ? `${escape(escapeCharacter)}([^])|` : ''}\\\\`, 'g');
  return pattern.replace(parts, (part) => `\\${part.at(-1)}`);
}

const SOURCES: Record<PatternLanguage, (pattern: string) => string> = {
  like: (pattern) =>
    `^${pattern.replace(/\\?[^]/g, (part) => (part === '%' ? '.*' : part === '_' ? '.' : escape(part.at(-1)!)))}$`,
  glob: (pattern) =>
    `^${pattern.replace(/\[[^\]]+\]|[^]/g, (part) => (part === '*' ? '.*' : part === '?' ? '.' : part.length > 1 ? part.replaceAll('\\', '\\\\') : escape(part)))}$`,
  similar_to: (pattern) =>
    `^(?:${withClasses(pattern).replace(/\\.|\[[^\]]+\]|[%_.^$]/g, (part) => (part === '%' ? '.*' : part === '_' ? '.' : part.length > 1 ? part : escape(part)))})$`,
  regexp: (pattern) =>
    withClasses(pattern).replace(
      /\\./g,
      (part) => ({ '\\A': '^', '\\Z': '$', '\\y': '\\b', '\\m': '\\b', '\\M': '\\b' })[part] ?? part,
    ),
};

/** As `flags/source`, which `regexOf` reads. Nothing if JavaScript has no such expression. */
export function translatePattern(
  language: PatternLanguage,
  pattern: string,
  caseless: boolean,
  escapeCharacter: string,
): string | undefined {
  const hasEscapes = language === 'like' || language === 'similar_to';
  const inline = language === 'regexp' && pattern.startsWith('(?i)');
  const plain = hasEscapes ? withBackslashes(pattern, escapeCharacter) : inline ? pattern.slice(4) : pattern;
  const text = `${caseless || inline ? 'is' : 's'}/${SOURCES[language](plain)}`;
  try {
    regexOf(text);
    return text;
  } catch {
    return undefined;
  }
}

const compiled = new Map<string, RegExp>();

export function regexOf(text: string): RegExp {
  let regex = compiled.get(text);
  const slash = text.indexOf('/');
  if (!regex) compiled.set(text, (regex = new RegExp(text.slice(slash + 1), text.slice(0, slash))));
  return regex;
}
