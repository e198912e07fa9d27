import { statementsOf, textBetween, verbOf } from '../../support/sql-statements.js';
import { isToken, type Lexicon, type Token } from '../../support/sql-tokens.js';

const VERBS = ['commit', 'end', 'abort', 'rollback', 'prepare'];

function isEnding([first, second, third]: readonly Token[]): boolean {
  if (isToken(first, 'rollback')) return !isToken(second, 'to') && !isToken(third, 'to');
  if (isToken(first, 'prepare')) return isToken(second, 'transaction') && third?.kind === 'text';
  return ['commit', 'end', 'abort'].some((word) => isToken(first, word));
}

/** The first statement of a script that would end the transaction, if it has one. */
export function endingIn(script: string, lexicon: Lexicon): string | undefined {
  // Most scripts are one statement, which need not be read to its end.
  const verb = verbOf(script, lexicon);
  if (verb !== undefined && !VERBS.includes(verb)) return undefined;
  for (const statement of statementsOf(script, lexicon)) if (isEnding(statement)) return textBetween(script, statement);
  return undefined;
}
