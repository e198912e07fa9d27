import { quote } from '../schema/internals.js';
import type { Check, Column, Table, UniqueKey } from '../schema/model.js';
import { distinct, entry } from '../support/collections.js';
import { assigned } from './checks/casts.js';
import { compile, compileKeyPart } from './checks/compiler.js';
import { evaluate, type Goal, PRESENT } from './checks/evaluation.js';
import { columnExpression, columnsOf, type Expression } from './checks/expression.js';
import { fitTime } from './fitting.js';
import { type SqlValue, toSqlValue, UNKNOWN } from './sql-value.js';

export interface CheckRule extends Check, Goal {
  readonly columns: readonly Column[];
}

export interface KeyRule {
  readonly name: string;
  readonly parts: readonly Expression[];
  /** The columns that the key's parts read. */
  readonly columns: readonly Column[];
  /** Those columns, and the ones that the key's condition reads. */
  readonly inputs: readonly Column[];
  /** The rows that a partial key covers. */
  readonly where: Goal | undefined;
  readonly nullsCollide: boolean;
  readonly definition: UniqueKey;
  /** Whether the database can be asked for a value. Declared SQL may not have its columns' real names. */
  readonly isSearchable: boolean;
}

/** A table's CHECKs and unique keys in a form that can be evaluated. */
export interface Constraints {
  readonly checks: readonly CheckRule[];
  readonly keys: readonly KeyRule[];
}

export function keyRule(table: Table, definition: UniqueKey): KeyRule {
  const { name, parts, where, nullsCollide } = definition;
  const expressions = parts.map((part, i) => {
    const collation = definition.collations?.[i];
    const sql = typeof part === 'string' ? part : quote(part.name);
    // Of a collation that furrow does not know, the likeliest effect is that case does not count.
    if (collation)
      return compileKeyPart(
        table,
        table.dialect.collations.has(collation.toLowerCase()) ? `${sql} collate ${collation}` : `lower(${sql})`,
      );
    if (typeof part === 'string') return compileKeyPart(table, part);
    return part.generated ? compile(table, part.generated) : columnExpression(part);
  });
  const condition = where === undefined ? undefined : compile(table, where);
  const inputs = distinct([...expressions, ...(condition ? [condition] : [])].flatMap(columnsOf));
  return {
    name,
    inputs,
    parts: expressions,
    columns: distinct(expressions.flatMap(columnsOf)),
    where: condition && { condition, truth: true, orNull: false },
    nullsCollide,
    definition,
    isSearchable:
      inputs.length > 0 &&
      (definition.isLive ||
        (where === undefined && parts.every((part) => typeof part !== 'string' && !part.generated))),
  };
}

/** A NOT NULL generated column acts as a CHECK on the columns that it is computed from. */
function generatedNotNull({ name, generated, notNull }: Column): Check[] {
  return generated && notNull ? [{ name: `${name} NOT NULL`, sql: `(${generated}) is not null` }] : [];
}

const compiled = new WeakMap<Table, Constraints>();

export function constraintsOf(table: Table): Constraints {
  return entry(compiled, table, () => ({
    checks: [...table.checks, ...table.columns.flatMap(generatedNotNull)].map((check) => {
      const condition = compile(table, check.sql);
      return { ...check, condition, truth: true, orNull: true, columns: columnsOf(condition) };
    }),
    keys: table.uniqueKeys.map((key) => keyRule(table, key)),
  }));
}

const defaults = new WeakMap<Column, Expression>();

/** What the database will store in a column that is left to it. */
export function defaultValue(column: Column, clock: () => number): SqlValue {
  const fallback = column.default;
  if (!fallback) return null;
  if (fallback.kind === 'constant') return toSqlValue(column, fallback.value);
  if (fallback.kind !== 'sql') return PRESENT;
  if (fallback.gives === 'now') return toSqlValue(column, fitTime(column, clock()) ?? null);
  const expression = entry(defaults, column, () => assigned(compile(column.table, fallback.text), column));
  const [value] = evaluate(expression, { read: () => UNKNOWN, exactClock: true });
  return value === UNKNOWN ? PRESENT : value!;
}

export const isReadByCheck = (column: Column): boolean =>
  constraintsOf(column.table).checks.some(({ columns }) => columns.includes(column));
