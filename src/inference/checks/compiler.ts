import type { Expr, ExprBinary, ExprCall, ExprCase } from 'pgsql-ast-parser';
import { columnBySqlName } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { arithmetic, cast, coerce, compare } from './coercion.js';
import { call, columnExpression, type Expression, isCall, not, opaque, test, type Unit, value } from './expression.js';
import { type PatternLanguage, translatePattern } from './patterns.js';
import { parseSyntax, type Syntax } from './syntax.js';

const ALIASES: Record<string, string> = {
  char_length: 'length',
  character_length: 'length',
  btrim: 'trim',
  ifnull: 'coalesce',
  jsonb_typeof: 'json_typeof',
  jsonb_array_length: 'json_array_length',
  substring: 'substr',
  strpos: 'instr',
  ceiling: 'ceil',
  mod: '%',
  iif: 'if',
  min: 'least',
  max: 'greatest',
};

const PASSES_UNIT = ['coalesce', 'nullif', 'least', 'greatest', 'abs'];
const COUNTS = ['length', 'octet_length', 'cardinality', 'array_length', 'json_array_length', 'instr', 'unixepoch'];

/** Turns the parser's tree into an `Expression` over one table's columns. */
class Compiler {
  constructor(
    private readonly table: Table,
    private readonly syntax: Syntax,
  ) {}

  reference(name: string): Expression | undefined {
    const column = columnBySqlName(this.table, name);
    if (!column) return undefined;
    return column.generated ? compile(this.table, column.generated) : columnExpression(column);
  }

  compile(node: Expr): Expression {
    const { restore } = this.syntax;
    switch (node.type) {
      case 'null':
        return value(null);
      case 'boolean':
        return value(Number(node.value), 'boolean');
      case 'integer':
        return value(node.value, 'integer');
      case 'numeric':
        return value(node.value, 'number');
      case 'string':
        return value(restore(node.value));
      case 'ref':
        return this.reference(restore(node.name)) ?? opaque();
      case 'array':
      case 'list':
        return call(
          'array',
          node.expressions.map((item) => this.compile(item)),
          'array',
        );
      case 'keyword':
        return this.clock(node.keyword);
      case 'cast':
        return cast(this.compile(node.operand), node.to.kind === 'array' ? '[]' : restore(node.to.name));
      case 'extract':
        return call('date_part', [value(restore(node.field.name)), this.compile(node.from)], 'number');
      case 'member':
        return call(
          node.op,
          [this.compile(node.operand), value(restore(String(node.member)))],
          node.op === '->' ? 'json' : undefined,
        );
      case 'unary':
        return this.unary(node.op, this.compile(node.operand));
      case 'ternary': {
        const subject = this.compile(node.value);
        const within = test(
          'and',
          compare('>=', subject, this.compile(node.lo)),
          compare('<=', subject, this.compile(node.hi)),
        );
        return node.op === 'BETWEEN' ? within : not(within);
      }
      case 'binary':
        return this.binary(node);
      case 'case':
        return this.choice(node);
      case 'call':
        return this.call(node);
      default:
        return this.wholeText();
    }
  }

  /** Opaque, over every column that the text names. */
  wholeText(): Expression {
    return opaque(distinct(this.syntax.names).flatMap((name) => this.reference(name) ?? []));
  }

  private clock(keyword: string): Expression {
    if (!/timestamp|date/.test(keyword)) return opaque();
    const isDay = keyword === 'current_date';
    if (!this.table.dialect.hasTimeTypes) return call(isDay ? 'date' : 'datetime', [value('now')]);
    const now = call('now', [], 'timestamp');
    return isDay ? cast(now, 'date') : now;
  }

  private unary(operator: string, operand: Expression): Expression {
    if (operator === '+') return operand;
    if (operator === '-') return arithmetic('-', value(0, 'integer'), operand);
    if (operator === 'NOT') return not(operand);
    const is = operator.endsWith('NULL')
      ? test('is_null', operand)
      : test('is_true', operator.endsWith('TRUE') ? operand : not(operand));
    return operator.includes('NOT') ? not(is) : is;
  }

  private binary(node: ExprBinary): Expression {
    const { op } = node;
    const left = this.compile(node.left);
    const [marker, operand] = withoutMarker(node.right);
    if (/LIKE|^!?~\*?$/.test(op)) {
      const matches = this.pattern(left, op, marker, operand);
      return /^(NOT|!)/.test(op) ? not(matches) : matches;
    }
    if (op === 'IN' || op === 'NOT IN') {
      const member = this.membership(
        left,
        operand.type === 'list' ? this.compile(operand) : call('array', [this.compile(operand)]),
      );
      return op === 'IN' ? member : not(member);
    }
    if (operand.type === 'call' && ['any =', 'all !='].includes(`${operand.function.name} ${op}`)) {
      const member = this.membership(left, coerce(this.compile(operand.args[0]!), 'array'));
      return op === '=' ? member : not(member);
    }
    const right = this.compile(operand);
    if (op === 'AND' || op === 'OR') return test(op.toLowerCase(), left, right);
    if (op === '=' || op === '!=') {
      const equal = compare(marker ? 'same' : '=', left, right);
      return op === '=' ? equal : not(equal);
    }
    if (['<', '<=', '>', '>=', '@>', '<@', '&&'].includes(op)) return compare(op, left, right);
    if (['+', '-', '*', '/', '%'].includes(op)) return arithmetic(op, left, right);
    if (op === 'AT TIME ZONE' && right.is === 'value' && /^utc$/i.test(String(right.value))) return left;
    return op === '?' ? test(op, left, right) : call(op, [left, right]);
  }

  private membership(subject: Expression, list: Expression): Expression {
    return test(
      'in',
      subject,
      isCall(list, 'array')
        ? call(
            'array',
            list.args.map((item) => coerce(item, subject.unit)),
          )
        : list,
    );
  }

  private pattern(subject: Expression, operator: string, marker: string | undefined, operand: Expr): Expression {
    if (operand.type === 'call' && operand.function.name === 'is_json') {
      return test('is_json', subject, value((operand.args[0] as { name: string }).name));
    }
    const pattern = this.compile(operand);
    if (pattern.is !== 'value' || typeof pattern.value !== 'string') return opaque([subject, pattern]);
    const language = (marker ?? (operator.includes('LIKE') ? 'like' : 'regexp')) as PatternLanguage;
    const { likeIgnoresCase, likeEscapes } = this.table.dialect;
    const caseless = /ILIKE|\*/.test(operator) || (likeIgnoresCase && language === 'like');
    const regex = translatePattern(language, pattern.value, caseless, likeEscapes);
    return regex ? test('matches', subject, value(regex)) : opaque([subject]);
  }

  private choice(node: ExprCase): Expression {
    const subject = node.value && this.compile(node.value);
    return node.whens.reduceRight(
      (otherwise, { when, value: then }) => {
        const condition = subject ? compare('=', subject, this.compile(when)) : this.compile(when);
        const result = this.compile(then);
        return call('if', [condition, result, otherwise], result.unit ?? otherwise.unit);
      },
      node.else ? this.compile(node.else) : value(null),
    );
  }

  private call(node: ExprCall): Expression {
    const written = this.syntax.restore(node.function.name);
    const name = ALIASES[written] ?? written;
    const args = node.args.map((arg) => this.compile(arg));
    if (/^(now|\w+_timestamp)$/.test(name) && args.length === 0) return this.clock('timestamp');
    if (name === 'date' && this.table.dialect.hasTimeTypes) return cast(args[0]!, 'date');
    if (name === 'position') return call('instr', args.toReversed(), 'integer');
    if (name === 'num_nulls' || name === 'num_nonnulls') {
      const flags = args.map((arg) => this.unary(name === 'num_nulls' ? 'IS NULL' : 'IS NOT NULL', arg));
      return flags.reduce((sum, flag) => arithmetic('+', sum, flag), value(0, 'integer'));
    }
    let unit: Unit | undefined = COUNTS.includes(name) ? 'integer' : name === 'date_trunc' ? 'timestamp' : undefined;
    if (!PASSES_UNIT.includes(name)) return call(name, args, unit);
    unit = args.find((arg) => arg.unit)?.unit;
    return call(
      name,
      args.map((arg) => coerce(arg, unit)),
      unit,
    );
  }
}

/** Takes off the `marker ||` that respelling put before an operand. */
function withoutMarker(node: Expr): [string | undefined, Expr] {
  if (node.type !== 'binary' || node.op !== '||') return [undefined, node];
  if (node.left.type === 'ref' && ['glob', 'regexp', 'similar_to', 'same_as'].includes(node.left.name))
    return [node.left.name, node.right];
  const [marker, left] = withoutMarker(node.left);
  return [marker, { ...node, left }];
}

/** Never fails: what is not understood becomes opaque, and is left to the database. */
export function compile(table: Table, text: string): Expression {
  const syntax = parseSyntax(text);
  const compiler = new Compiler(table, syntax);
  return syntax.tree ? compiler.compile(syntax.tree) : compiler.wholeText();
}
