import { tokenize } from '../../support/sql-tokens.js';
import type { Dialect } from '../dialect.js';
import { Cursor } from './cursor.js';
import { Parser } from './parser.js';

export function parserFor(text: string, { lexicon, grammar }: Dialect): Parser {
  return new Parser(new Cursor(text, tokenize(text, lexicon)), grammar);
}

/** What `read` makes of the whole text. Undefined if it fails, or leaves some over. */
export function readWhole<T>(parser: Parser, read: (parser: Parser) => T): T | undefined {
  return parser.cursor.attempt(() => {
    const result = read(parser);
    return parser.cursor.peek() ? undefined : result;
  });
}
