import type { Column } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { type SqlValue, UNKNOWN } from '../sql-value.js';

/** What arithmetic and text literals mean beside a value. */
export type Unit = 'timestamp' | 'date' | 'interval' | 'json' | 'array' | 'boolean' | 'integer' | 'number' | 'time';

/** A SQL expression in few forms: every operator and function is a call. */
export type Expression =
  | { readonly is: 'value'; readonly value: SqlValue; readonly unit?: Unit; readonly months?: number }
  | { readonly is: 'column'; readonly column: Column; readonly unit?: Unit }
  | { readonly is: 'call'; readonly name: string; readonly args: readonly Expression[]; readonly unit?: Unit };

export const value = (content: SqlValue, unit?: Unit): Expression => ({ is: 'value', value: content, unit });
export const call = (name: string, args: readonly Expression[], unit?: Unit): Expression => ({
  is: 'call',
  name,
  args,
  unit,
});
export const test = (name: string, ...args: Expression[]): Expression => call(name, args, 'boolean');
export const not = (inner: Expression): Expression => test('not', inner);

/** Something only the database can compute from these. */
export const opaque = (args: readonly Expression[] = []): Expression =>
  args.length > 0 ? call('?unknown', args) : value(UNKNOWN);

export function columnExpression(column: Column): Expression {
  const { kind, dimensions } = column.type;
  if (dimensions.length > 0) return { is: 'column', column, unit: 'array' };
  if (!column.table.dialect.hasTimeTypes && kind === 'timestamp') return { is: 'column', column, unit: 'integer' };
  const plain = ['timestamp', 'date', 'interval', 'json', 'boolean', 'integer', 'time'].includes(kind);
  return {
    is: 'column',
    column,
    unit: plain ? (kind as Unit) : kind === 'decimal' || kind === 'float' ? 'number' : undefined,
  };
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
