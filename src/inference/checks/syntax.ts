import type { Dialect } from '../../schema/dialect.js';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import { parserFor, readWhole } from '../../schema/parser/parse.js';
import type { Parser } from '../../schema/parser/parser.js';
import type { Node } from '../../schema/parser/tree.js';

export interface Syntax {
  /** What cannot be parsed is an `unparsed` node: the nearest parentheses, or else the whole. */
  readonly tree: Node;
  /** The whole text as such a node. */
  readonly unparsed: Node;
  /** Every text and number in it. */
  readonly literals: readonly string[];
}

function parse(text: string, dialect: Dialect, read: (parser: Parser) => Node): Syntax {
  const parser = parserFor(text, dialect);
  const { tokens } = parser.cursor;
  const unparsed = parser.cursor.unparsed();
  const tree = readWhole(parser, read);
  const literals = ['text', 'number'].flatMap((kind) => tokens.filter((token) => token.kind === kind));
  return { tree: tree ?? unparsed, unparsed, literals: literals.map(({ value }) => value) };
}

/** Parses an expression, bare or as the `CHECK (…) NOT VALID` of a constraint's definition. Never fails. */
export function parseSyntax(text: string, dialect: Dialect = POSTGRES): Syntax {
  return parse(text, dialect, (parser) => {
    const { cursor } = parser;
    if (!cursor.takes('check')) return parser.expression();
    const condition = cursor.parenthesized(() => parser.expression());
    while (cursor.seesName()) cursor.next();
    return condition;
  });
}

/** Parses one part of an index. Its operator class and its order do not change which rows collide. */
export function parseKeyPart(text: string, dialect: Dialect): Syntax {
  return parse(text, dialect, (parser) => {
    const part = parser.expression();
    while (parser.cursor.seesName()) parser.cursor.qualifiedName();
    return part;
  });
}
