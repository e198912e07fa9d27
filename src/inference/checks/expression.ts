import { isPadded, isReal, sqlTypeOf } from '../../schema/column-type.js';
import type { Collation } from '../../schema/dialect.js';
import type { Column } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { type SqlValue, UNKNOWN } from '../sql-value.js';

/**
 * A value's type, which decides what arithmetic and text literals mean beside it. A plain text has none. A `real` is a
 * float of four bytes, and a `padded` text is a `char(n)`. In SQLite, any number that may have a fraction is a `float`.
 */
export type Unit =
  (typeof KIND_UNITS)[number] | 'array' | 'decimal' | 'real' | 'float' | 'enum' | 'caseless' | 'padded';

const KIND_UNITS = ['timestamp', 'date', 'time', 'interval', 'json', 'boolean', 'integer', 'uuid', 'bytes'] as const;

/** A SQL expression in few forms: every operator and function is a call. */
export type Expression = (
  | { readonly is: 'value'; readonly value: SqlValue; readonly months?: number }
  | { readonly is: 'column'; readonly column: Column }
  | { readonly is: 'call'; readonly name: string; readonly args: readonly Expression[] }
) & {
  readonly unit?: Unit;
  /** The collation of the first COLLATE in it. */
  readonly collation?: Collation;
};

export const value = (content: SqlValue, unit?: Unit): Expression => ({ is: 'value', value: content, unit });
export const call = (name: string, args: readonly Expression[], unit?: Unit): Expression => ({
  is: 'call',
  name,
  args,
  unit,
  collation: args.find((arg) => arg.collation)?.collation,
});
export const test = (name: string, ...args: Expression[]): Expression => call(name, args, 'boolean');
export const not = (inner: Expression): Expression => test('not', inner);

/** `(a and b) and c` is one list, so that parentheses do not change how a row is repaired. */
export function junction(name: 'and' | 'or', parts: readonly Expression[]): Expression {
  const args = parts.flatMap((part) => (isCall(part, name) ? part.args : [part]));
  return args.length === 1 ? args[0]! : call(name, args, 'boolean');
}

/** Something only the database can compute from these. */
export const opaque = (args: readonly Expression[] = []): Expression =>
  args.length > 0 ? call('?unknown', args) : value(UNKNOWN);

/** The unit of the column, or of its elements. */
export function elementUnit(column: Column): Unit | undefined {
  const { kind, custom } = column.type;
  const { hasTimeTypes, hasTypeAffinity } = column.table.dialect;
  const { base, ignoresCase } = sqlTypeOf(column);
  if (!hasTimeTypes && custom && ['timestamp', 'date', 'time'].includes(kind)) return undefined;
  if (kind === 'timestamp' && !hasTimeTypes) return 'integer';
  if (kind === 'decimal') return hasTypeAffinity ? 'float' : 'decimal';
  if (kind === 'float') return isReal(column) ? 'real' : 'float';
  if (kind === 'json' && hasTypeAffinity) return undefined;
  // A text column with a list of values is still ordered as text.
  if (kind === 'enum') return ['text', 'varchar', 'char'].includes(base) ? undefined : 'enum';
  if (kind === 'text' && isPadded(column)) return 'padded';
  if (kind === 'text') return custom && ignoresCase ? 'caseless' : undefined;
  return KIND_UNITS.find((unit) => unit === kind);
}

export function columnExpression(column: Column): Expression {
  return { is: 'column', column, unit: column.type.dimensions.length > 0 ? 'array' : elementUnit(column) };
}

export const isFloat = ({ unit }: Expression): boolean => unit === 'float' || unit === 'real';

export const isFractional = (expression: Expression): boolean => expression.unit === 'decimal' || isFloat(expression);

export const isNumeric = (expression: Expression): boolean =>
  expression.unit === 'integer' || expression.unit === 'boolean' || isFractional(expression);

/** Undefined unless it is a constant text. */
export function textOf(expression: Expression | undefined): string | undefined {
  return expression?.is === 'value' && typeof expression.value === 'string' ? expression.value : undefined;
}

export function* partsOf(expression: Expression): Generator<Expression> {
  yield expression;
  if (expression.is === 'call') for (const arg of expression.args) yield* partsOf(arg);
}

const columnLists = new WeakMap<Expression, Column[]>();

export function columnsOf(expression: Expression): Column[] {
  let columns = columnLists.get(expression);
  if (!columns) {
    columns = distinct([...partsOf(expression)].flatMap((part) => (part.is === 'column' ? [part.column] : [])));
    columnLists.set(expression, columns);
  }
  return columns;
}

export function isCall(expression: Expression, ...names: string[]): expression is Expression & { is: 'call' } {
  return expression.is === 'call' && names.includes(expression.name);
}
