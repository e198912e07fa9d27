// Precedence climbing over the dialect's own table of operators.
import type { Grammar } from '../dialect.js';
import type { Cursor } from './cursor.js';
import { type ExpressionReader, readOperand, readRow } from './operands.js';
import { invocation, literal, negatedIf, type Node, operator } from './tree.js';
import { readTypeName } from './type-names.js';

/** Deeper nesting is left unparsed, so that the stack does not overflow. */
const MOST_DEPTH = 200;

const SYNONYMS = new Map([
  ['==', '='],
  ['!=', '<>'],
  ['like', '~~'],
  ['ilike', '~~*'],
]);
const NEGATABLE = ['between', 'in', 'like', 'ilike', 'similar', 'glob', 'regexp', 'match', 'null'];
const OPERATOR_SYMBOL = /^[-+*/<>=~!@#%^&|?]/;
const NORMAL_FORMS = ['nfc', 'nfd', 'nfkc', 'nfkd'];

export class Parser implements ExpressionReader {
  private depth = 0;

  constructor(
    readonly cursor: Cursor,
    private readonly grammar: Grammar,
  ) {}

  expression(above?: string): Node {
    return this.climb(above === undefined ? 0 : this.levelOf(above));
  }

  /** 0 for an operator that the dialect lacks. */
  private levelOf(spelling: string): number {
    return this.grammar.precedence.findIndex((level) => level.includes(spelling)) + 1;
  }

  /** Reads an operand, and then every operator that binds more tightly than `floor`. */
  private climb(floor: number): Node {
    if (this.depth >= MOST_DEPTH) this.cursor.fail();
    this.depth++;
    try {
      let left = this.prefixed();
      for (let level = this.nextLevel(); level > floor; level = this.nextLevel()) left = this.extended(left, level);
      return left;
    } finally {
      this.depth--;
    }
  }

  private seesSymbolicOperator(): boolean {
    const token = this.cursor.peek();
    return this.cursor.sees('operator', '(') || (token?.kind === 'symbol' && OPERATOR_SYMBOL.test(token.value));
  }

  /** The level of the operator that comes next, or 0 if none does. */
  private nextLevel(): number {
    const { cursor } = this;
    const isNegated = NEGATABLE.some((word) => cursor.sees('not', word));
    const token = cursor.peek(Number(isNegated));
    if (token?.kind !== 'word' && token?.kind !== 'symbol') return 0;
    const spelling = isNegated && cursor.sees('not', 'null') ? 'notnull' : token.value.toLowerCase();
    return this.levelOf(spelling) || (this.seesSymbolicOperator() ? this.levelOf('any other') : 0);
  }

  /** One word or symbol, or the symbol of `OPERATOR(schema.=)`. */
  private operatorName(): string {
    const { cursor } = this;
    const isWrapped = cursor.takes('operator', '(');
    while (isWrapped && cursor.seesName()) {
      cursor.next();
      cursor.expect('.');
    }
    const spelling = cursor.next().value.toLowerCase();
    if (isWrapped) cursor.expect(')');
    return SYNONYMS.get(spelling) ?? spelling;
  }

  private prefixed(): Node {
    const { cursor } = this;
    if (!cursor.sees('not') && !this.seesSymbolicOperator()) return readOperand(this);
    const level = this.levelOf(`prefix ${cursor.peek()!.value.toLowerCase()}`) || this.levelOf('any other');
    return level === 0 ? cursor.fail() : operator(this.operatorName(), this.climb(level));
  }

  /** `left` with the operator that follows it, and whatever that takes. */
  private extended(left: Node, level: number): Node {
    const { cursor } = this;
    const junction = cursor.takeOneOf('and', 'or');
    // A list, and not a chain: a thousand alternatives are no deeper than two.
    if (junction)
      return { is: 'operator', name: junction, args: [left, ...cursor.list(() => this.climb(level), junction)] };
    if (cursor.takes('::')) return { is: 'cast', operand: left, type: readTypeName(cursor) };
    if (cursor.takes('[')) return this.subscript(left);
    if (cursor.takes('collate')) return { is: 'collate', operand: left, collation: cursor.objectName() };
    if (cursor.takes('at', 'local')) return invocation('timezone', [left]);
    if (cursor.takes('at', 'time', 'zone')) return invocation('timezone', [this.climb(level), left]);
    if (cursor.takes('isnull')) return operator('is null', left);
    if (cursor.takes('notnull') || cursor.takes('not', 'null')) return operator('is not null', left);
    if (cursor.takes('is')) return this.test(left, level);

    const isNegated = cursor.takes('not');
    if (cursor.takes('between')) return negatedIf(isNegated, this.between(left, level));
    if (cursor.takes('in')) return negatedIf(isNegated, operator('in', left, readRow(this)));
    if (cursor.takes('similar', 'to')) {
      const pattern = invocation('similar_to_escape', [this.climb(level), ...this.escape(level)]);
      return negatedIf(isNegated, operator('~', left, pattern));
    }
    return this.binary(left, level, isNegated);
  }

  private binary(left: Node, level: number, isNegated: boolean): Node {
    const { cursor } = this;
    const name = this.operatorName();
    const quantifier = ['any', 'some', 'all'].find((word) => cursor.sees(word, '('));
    if (quantifier) {
      cursor.next();
      const list = cursor.parenthesized(() => this.expression());
      return { is: quantifier === 'all' ? 'all' : 'any', operator: isNegated ? `!${name}` : name, subject: left, list };
    }
    const right = this.climb(level);
    const escape = name.startsWith('~~') ? this.escape(level) : [];
    return negatedIf(
      isNegated,
      operator(name, left, escape.length > 0 ? invocation('like_escape', [right, ...escape]) : right),
    );
  }

  private escape(level: number): Node[] {
    return this.cursor.takes('escape') ? [this.climb(level)] : [];
  }

  private between(subject: Node, level: number): Node {
    const isSymmetric = this.cursor.takeOneOf('symmetric', 'asymmetric') === 'symmetric';
    const low = this.expression('and');
    this.cursor.expect('and');
    return operator(isSymmetric ? 'between symmetric' : 'between', subject, low, this.climb(level));
  }

  private subscript(subject: Node): Node {
    const { cursor } = this;
    const from = cursor.sees(':') ? [] : [this.expression()];
    const isSlice = cursor.takes(':');
    const to = cursor.sees(']') || !isSlice ? [] : [this.expression()];
    cursor.expect(']');
    return operator(isSlice ? '[:]' : '[]', subject, ...from, ...to);
  }

  /** What follows IS. */
  private test(subject: Node, level: number): Node {
    const { cursor } = this;
    const isNegated = cursor.takes('not');
    const isDistinct = cursor.takes('distinct', 'from');
    if (isDistinct || this.grammar.isTakesAnyOperand) return this.sameness(subject, level, isNegated !== isDistinct);
    if (cursor.takeOneOf('null', 'unknown')) return operator(isNegated ? 'is not null' : 'is null', subject);
    if (cursor.takes('json')) return negatedIf(isNegated, this.jsonTest(subject));
    cursor.takeOneOf(...NORMAL_FORMS);
    const word = cursor.takeOneOf('true', 'false', 'normalized', 'document') ?? cursor.fail();
    return negatedIf(isNegated, operator(`is ${word}`, subject));
  }

  private sameness(subject: Node, level: number, isNegated: boolean): Node {
    const other = this.climb(level);
    if (other.is === 'literal' && other.kind === 'null')
      return operator(isNegated ? 'is not null' : 'is null', subject);
    // `2 IS TRUE` holds, though 2 is not the same as 1.
    const isTruthTest = other.is === 'literal' && other.kind === 'boolean' && this.grammar.isTakesAnyOperand;
    return negatedIf(isNegated, isTruthTest ? operator(`is ${other.value}`, subject) : operator('is', subject, other));
  }

  private jsonTest(subject: Node): Node {
    const { cursor } = this;
    const kind = cursor.takeOneOf('value', 'scalar', 'array', 'object') ?? 'value';
    const wantsUniqueKeys = cursor.takes('with', 'unique');
    if (wantsUniqueKeys || cursor.takes('without', 'unique')) cursor.takes('keys');
    return operator(wantsUniqueKeys ? 'is json with unique keys' : 'is json', subject, literal('text', kind));
  }
}
