// A column's default, from the SQL that Drizzle declares or that the database prints.
import { sql } from 'drizzle-orm';
import type { Dialect } from './dialect.js';
import type { ColumnDefault, ColumnType, SqlExpression } from './model.js';
import { parserFor, readWhole } from './parser/parse.js';
import type { Node } from './parser/tree.js';

const RANDOM_UUIDS = ['gen_random_uuid', 'uuid_generate_v4', 'uuidv4'];
const CLOCKS = ['now', 'current_date', 'localtimestamp'];
const SQLITE_CLOCKS = ['unixepoch', 'julianday', 'datetime', 'date', 'strftime'];

const parse = (text: string, dialect: Dialect): Node | undefined =>
  readWhole(parserFor(text, dialect), (parser) => parser.expression());

const withoutCasts = (node: Node | undefined): Node | undefined =>
  node?.is === 'cast' ? withoutCasts(node.operand) : node;

/** Whether it is the present moment, in any unit or spelling. A time before or after it is not. */
function isClock(given: Node | undefined): boolean {
  const node = withoutCasts(given);
  if (node?.is !== 'function' && node?.is !== 'operator') return false;
  const { name, args } = node;
  const [first] = args;
  if (node.is === 'operator') {
    // As in `(julianday('now') - 2440587.5) * 86400000`.
    const changesEpoch = name === '-' && first?.is === 'function' && first.name === 'julianday';
    return (changesEpoch || ['*', '/', '||'].includes(name)) && isClock(first);
  }
  if (name === 'timezone') return isClock(args.at(-1));
  if (!SQLITE_CLOCKS.includes(name)) return args.length === 0 && (CLOCKS.includes(name) || name.endsWith('_timestamp'));
  return args
    .slice(name === 'strftime' ? 1 : 0)
    .every((arg) => arg.is === 'literal' && ['now', 'subsec', 'subsecond'].includes(arg.value.toLowerCase()));
}

export function rawSql(text: string): SqlExpression {
  return sql.raw(text);
}

export function defaultFromSql(
  text: string,
  dialect: Dialect,
  expression: SqlExpression = rawSql(text),
): ColumnDefault | undefined {
  const tree = parse(text, dialect);
  if (tree?.is === 'function' && tree.name === 'nextval') return { kind: 'sequence', call: text };
  const node = withoutCasts(tree);
  if (node?.is === 'literal' && node.kind === 'null') return undefined;
  const isCut = tree?.is === 'cast' && tree.type.sizes.length > 0;
  const isUuid = !isCut && node?.is === 'function' && RANDOM_UUIDS.includes(node.name.split('.').at(-1)!);
  return { kind: 'sql', expression, text, gives: isUuid ? 'uuid' : isClock(node) ? 'now' : undefined };
}

/** The JavaScript value of a default that is a plain literal, in a column where that is sure. */
export function literalDefault(
  text: string,
  { kind, form, custom, dimensions }: ColumnType,
  dialect: Dialect,
): ColumnDefault | undefined {
  const tree = custom || dimensions.length > 0 ? undefined : parse(text, dialect);
  const signed = tree?.is === 'cast' && tree.type.sizes.length === 0 && !tree.type.isArray ? tree.operand : tree;
  const isNegative = signed?.is === 'operator' && signed.name === '-' && signed.args.length === 1;
  const node = isNegative ? signed.args[0] : signed;
  if (node?.is !== 'literal' || !['text', 'number', 'boolean'].includes(node.kind)) return undefined;
  const number = (isNegative ? -1 : 1) * Number(node.value === 'true' || node.value) || 0;
  if (['text', 'enum', 'uuid'].includes(kind))
    return node.kind === 'text' && !isNegative ? { kind: 'constant', value: node.value } : undefined;
  if (kind === 'boolean' && node.kind !== 'text') return { kind: 'constant', value: number === 1 };
  const isWhole = kind === 'integer' && form === 'number' && Number.isSafeInteger(Number(node.value || NaN));
  return isWhole ? { kind: 'constant', value: number } : undefined;
}
