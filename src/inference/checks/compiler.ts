import { columnBySqlName } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { distinct, entry } from '../../support/collections.js';
import { applyFunction } from './calls.js';
import { cast } from './casts.js';
import { choice } from './coercion.js';
import { collated, compare } from './comparisons.js';
import { isTractable } from './complexity.js';
import { call, columnExpression, type Expression, opaque, value } from './expression.js';
import { fromHex, numberLiteral } from './literals.js';
import { applyOperator, applyQuantified } from './operators.js';
import type { Node } from '../../schema/parser/tree.js';
import { parseKeyPart, parseSyntax, type Syntax } from './syntax.js';

/** A chain such as `a + b + c + …` is deep without any nesting, so the parser's own limit does not cover it. */
const MOST_DEPTH = 300;

/** Turns the parser's tree into an `Expression` over one table's columns. */
class Compiler {
  private depth = 0;
  private isTooDeep = false;

  constructor(
    private readonly table: Table,
    private readonly generated = new Map<Column, Expression>(),
  ) {}

  whole({ tree, unparsed }: Syntax): Expression {
    const expression = this.compile(tree);
    return !this.isTooDeep && isTractable(expression) ? expression : this.translate(unparsed);
  }

  private compile(node: Node): Expression {
    this.isTooDeep ||= this.depth >= MOST_DEPTH;
    if (this.isTooDeep) return opaque();
    this.depth++;
    const expression = this.translate(node);
    this.depth--;
    return expression;
  }

  private translate(node: Node): Expression {
    const { dialect } = this.table;
    switch (node.is) {
      case 'literal':
        return this.literal(node);
      case 'name':
        return this.name(node);
      case 'operator':
        return applyOperator(node.name, this.operands(node.args), dialect);
      case 'function':
        return applyFunction(node.name, this.operands(node.args), dialect);
      case 'any':
      case 'all':
        return applyQuantified(node.is, node.operator, [this.subject(node.subject), this.compile(node.list)], dialect);
      case 'row':
      case 'array':
        return call(
          node.is,
          node.items.map((item) => this.compile(item)),
          node.is === 'array' ? 'array' : undefined,
        );
      case 'cast':
        return cast(this.subject(node.operand), node.type, dialect);
      case 'collate': {
        const operand = this.subject(node.operand);
        const collation = dialect.collations.get(node.collation);
        return collation ? { ...operand, collation } : node.collation === 'default' ? operand : opaque([operand]);
      }
      case 'case':
        return this.choice(node);
      case 'unparsed':
        return opaque(distinct(node.names).flatMap((name) => this.reference(name) ?? []));
    }
  }

  private literal({ kind, value: text }: Node & { is: 'literal' }): Expression {
    if (kind === 'number') return numberLiteral(text, this.table.dialect.hasTypeAffinity ? 'float' : 'decimal');
    if (kind === 'boolean') return value(Number(text === 'true'), 'boolean');
    if (kind === 'hex') return this.table.dialect.grammar.hexIsBytes ? value(fromHex(text), 'bytes') : opaque();
    return value(kind === 'null' ? null : text);
  }

  private reference(name: string): Expression | undefined {
    const column = columnBySqlName(this.table, name);
    if (!column?.generated) return column && columnExpression(column);
    const { generated } = column;
    return entry(this.generated, column, () => {
      // A generated column that refers to itself finds this placeholder.
      this.generated.set(column, opaque());
      return new Compiler(this.table, this.generated).whole(parseSyntax(generated, this.table.dialect));
    });
  }

  private name({ name, inDoubleQuotes }: Node & { is: 'name' }): Expression {
    if (!inDoubleQuotes || !this.table.dialect.grammar.doubleQuotesMayBeText) return this.reference(name) ?? opaque();
    // Names are matched loosely, but "a%" must not match the column `a`.
    const mayBeColumn =
      /^[\p{L}\p{N}]+(_[\p{L}\p{N}]+)*$/u.test(name) ||
      this.table.columns.some((column) => column.name.toLowerCase() === name.toLowerCase());
    return (mayBeColumn && this.reference(name)) || value(name);
  }

  /**
   * Compiles a value that is tested or converted. An unknown name there is more likely an undeclared column than a
   * text.
   */
  private subject(node: Node): Expression {
    return node.is === 'name' ? (this.reference(node.name) ?? opaque()) : this.compile(node);
  }

  private operands(nodes: readonly Node[]): Expression[] {
    return nodes.map((node, position) => (position === 0 ? this.subject(node) : this.compile(node)));
  }

  private choice(node: Node & { is: 'case' }): Expression {
    const subject = node.subject && this.subject(node.subject);
    const branches = node.branches.map(({ when, result }) => {
      const condition = subject ? compare('=', subject, this.compile(when), this.table.dialect) : this.subject(when);
      return [condition, this.compile(result)] as const;
    });
    return choice(branches, this.compile(node.otherwise));
  }
}

/** Never fails: what is not understood becomes opaque, and is left to the database. */
export function compile(table: Table, text: string): Expression {
  return new Compiler(table).whole(parseSyntax(text, table.dialect));
}

/** One part of a unique index, as the value that two rows may not share. */
export function compileKeyPart(table: Table, text: string): Expression {
  const syntax = parseKeyPart(text, table.dialect);
  const part = new Compiler(table).whole(syntax);
  // An index heeds only a collation of the whole part.
  return syntax.tree.is === 'collate' ? collated(part) : part;
}
