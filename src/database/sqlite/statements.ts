/** A comment, a string or quoted name, a word, or any other character. */
const TOKEN = /--.*|\/\*[^]*?(?:\*\/|$)|(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|[\w$\u0080-\ufefe]+|\S/g;

/** Enough to tell what kind of statement it is. */
const HEAD_TOKENS = 8;

export interface Statement {
  /** Without the comments before it, or its semicolon. */
  readonly sql: string;
  /** Its first tokens, in lower case, without quotes, and a space apart: `pragma foreign_keys = off`. */
  readonly head: string;
}

/** The statements of a script. */
export function* statementsOf(script: string): Generator<Statement> {
  let head: string[] = [];
  let [start, end, last, beforeLast] = [0, 0, '', ''];
  const statement = (): Statement => ({ sql: script.slice(start, end), head: head.join(' ') });
  // A trigger's body has semicolons of its own, and ends with "; end".
  const isInTrigger = (): boolean =>
    /^create (temp(orary)? )?trigger /.test(head.join(' ')) && !(beforeLast === ';' && /^end$/i.test(last));

  for (const { 0: token, index } of script.matchAll(TOKEN)) {
    if (token.startsWith('--') || token.startsWith('/*')) continue;
    if (token === ';' && !isInTrigger()) {
      if (head.length > 0) yield statement();
      head = [];
      continue;
    }
    if (head.length === 0) start = index;
    if (head.length < HEAD_TOKENS) head.push(token.toLowerCase().replace(/^['"`[]|['"`\]]$/g, ''));
    [end, last, beforeLast] = [index + token.length, token, last];
  }
  if (head.length > 0) yield statement();
}
