import { isToken, type Lexicon, type Token, tokensOf } from './sql-tokens.js';

/** A SQLite trigger, or a function with `BEGIN ATOMIC`, has statements of its own up to an `END`. */
function opensBody(statement: readonly Token[]): boolean {
  if (!isToken(statement[0], 'create')) return false;
  const isTrigger = statement.slice(1, 3).some((token) => isToken(token, 'trigger'));
  return statement.some(
    (token, i) =>
      isToken(token, 'begin') &&
      (isTrigger || (isToken(statement[i + 1], 'atomic') && !isToken(statement[i + 2], 'end'))),
  );
}

/** The tokens of each statement of a script, without its semicolon. */
export function* statementsOf(script: string, lexicon: Lexicon): Generator<Token[]> {
  let statement: Token[] = [];
  let lastSemicolon = -1;
  for (const token of tokensOf(script, lexicon)) {
    if (!isToken(token, ';')) statement.push(token);
    else if (lastSemicolon < 0 ? opensBody(statement) : !isToken(statement[lastSemicolon + 1], 'end'))
      lastSemicolon = statement.push(token) - 1;
    else {
      if (statement.length > 0) yield statement;
      [statement, lastSemicolon] = [[], -1];
    }
  }
  if (statement.length > 0) yield statement;
}

/** The text from the first token to the last. */
export const textBetween = (sql: string, tokens: readonly Token[]): string =>
  sql.slice(tokens[0]!.start, tokens.at(-1)!.end);

/** The first word in lower case, if the text is one statement. A semicolon in a literal also counts as a second. */
export function verbOf(sql: string, lexicon: Lexicon): string | undefined {
  return sql.includes(';') ? undefined : tokensOf(sql, lexicon).next().value?.value.toLowerCase();
}
