import { isToken, type Lexicon, type Token, tokenize } from '../../support/sql-tokens.js';

/** Most statements have none of these words, and need no closer look. */
const SUSPECT = /\b(commit|end|abort|rollback|prepare)\b/i;

export function* statementsOf(tokens: readonly Token[]): Generator<Token[]> {
  let start = 0;
  for (let at = 0; at <= tokens.length; at++) {
    if (at < tokens.length && !isToken(tokens[at], ';')) continue;
    if (at > start) yield tokens.slice(start, at);
    start = at + 1;
  }
}

/** A SQLite trigger, or a function with `BEGIN ATOMIC`, has statements of its own up to an `END`. */
export function opensBody(statement: readonly Token[]): boolean {
  if (!isToken(statement[0], 'create')) return false;
  const isTrigger = statement.slice(1, 3).some((token) => isToken(token, 'trigger'));
  return statement.some(
    (token, i) =>
      isToken(token, 'begin') &&
      (isTrigger || (isToken(statement[i + 1], 'atomic') && !isToken(statement[i + 2], 'end'))),
  );
}

function isEnding([first, second, third]: readonly Token[]): boolean {
  if (isToken(first, 'rollback')) return !isToken(second, 'to') && !isToken(third, 'to');
  if (isToken(first, 'prepare')) return isToken(second, 'transaction') && third?.kind === 'text';
  return ['commit', 'end', 'abort'].some((word) => isToken(first, word));
}

/** The first statement of a script that would end the transaction, if it has one. */
export function endingIn(script: string, lexicon: Lexicon): string | undefined {
  if (!SUSPECT.test(script)) return undefined;
  let isInBody = false;
  for (const statement of statementsOf(tokenize(script, lexicon))) {
    if (isInBody) isInBody = !isToken(statement[0], 'end');
    else if (isEnding(statement)) return script.slice(statement[0]!.start, statement.at(-1)!.end);
    else isInBody = opensBody(statement);
  }
  return undefined;
}
