import { isName, isToken, type Token } from '../../support/sql-tokens.js';
import type { Node } from './tree.js';

/** Thrown at what the parser cannot read, and caught at the nearest parentheses. */
class Unreadable extends Error {}

/** A position in a text's tokens. Words are given to it in lower case. */
export class Cursor {
  position = 0;

  constructor(
    readonly sql: string,
    readonly tokens: readonly Token[],
  ) {}

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.position + ahead];
  }

  fail(): never {
    throw new Unreadable();
  }

  next(): Token {
    return this.tokens[this.position++] ?? this.fail();
  }

  /** Whether these come next, in this order. */
  sees(...spellings: string[]): boolean {
    return spellings.every((spelling, ahead) => isToken(this.peek(ahead), spelling));
  }

  /** Moves past these if they come next. */
  takes(...spellings: string[]): boolean {
    const sees = this.sees(...spellings);
    if (sees) this.position += spellings.length;
    return sees;
  }

  takeOneOf(...spellings: string[]): string | undefined {
    return spellings.find((spelling) => this.takes(spelling));
  }

  expect(...spellings: string[]): void {
    if (!this.takes(...spellings)) this.fail();
  }

  seesName(): boolean {
    return isName(this.peek());
  }

  /** The parts of `a.b.c`. */
  qualifiedName(): Token[] {
    return this.list(() => (this.seesName() ? this.next() : this.fail()), '.');
  }

  /** The name of a function, a type or a collation. A built-in one is the same with and without its schema. */
  objectName(): string {
    const parts = this.qualifiedName().map(({ value }) => value.toLowerCase());
    return parts.join('.').replace(/^pg_catalog\./, '');
  }

  list<T>(read: () => T, separator = ','): T[] {
    const items = [read()];
    while (this.takes(separator)) items.push(read());
    return items;
  }

  /** Undefined if `read` fails or finds nothing. The position is then unchanged. */
  attempt<T>(read: () => T | undefined): T | undefined {
    const start = this.position;
    try {
      const result = read();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
    }
    this.position = start;
    return undefined;
  }

  /** Reads between parentheses. If that fails, the rest of the expression can still be understood. */
  parenthesized(read: () => Node): Node {
    this.expect('(');
    const start = this.position;
    const node = this.attempt(() => {
      const inner = read();
      return this.takes(')') ? inner : undefined;
    });
    if (node) return node;
    for (let depth = 1; depth > 0; this.next()) depth += Number(this.sees('(')) - Number(this.sees(')'));
    return this.unparsed(start, this.position);
  }

  unparsed(start = 0, end = this.tokens.length): Node {
    const names = this.tokens.slice(start, end).filter(isName);
    return { is: 'unparsed', names: names.map(({ value }) => value) };
  }
}
