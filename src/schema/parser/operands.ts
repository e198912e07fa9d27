// What stands between operators: literals, names, function calls, CASE and parentheses.
import type { Cursor } from './cursor.js';
import { type Branch, invocation, literal, type Node } from './tree.js';
import { readTypeName, withIntervalField } from './type-names.js';

/** What operands need of the parser, since they hold expressions themselves. */
export interface ExpressionReader {
  readonly cursor: Cursor;
  /** Stops before `above`, and before any operator that binds as loosely. */
  expression(above?: string): Node;
}

const CLOCK_WORDS = ['current_timestamp', 'current_date', 'current_time', 'localtimestamp', 'localtime'];
const TRIMS: Record<string, string> = { both: 'btrim', leading: 'ltrim', trailing: 'rtrim' };

function readList(reader: ExpressionReader, closing: string): Node[] {
  return reader.cursor.sees(closing) ? [] : reader.cursor.list(() => reader.expression());
}

/** The calls whose arguments are set apart by words. Each reads what is between the parentheses. */
const SPECIAL_CALLS: Record<string, (reader: ExpressionReader) => Node> = {
  cast(reader) {
    const operand = reader.expression();
    reader.cursor.expect('as');
    return { is: 'cast', operand, type: readTypeName(reader.cursor, true) };
  },
  extract(reader) {
    const field = literal('text', reader.cursor.next().value.toLowerCase());
    reader.cursor.expect('from');
    return invocation('extract', [field, reader.expression()]);
  },
  position(reader) {
    const part = reader.expression('in');
    reader.cursor.expect('in');
    return invocation('strpos', [reader.expression(), part]);
  },
  row: (reader) => ({ is: 'row', items: readList(reader, ')') }),
  substring(reader) {
    const args = readList(reader, ')');
    const after = (word: string): Node[] => (reader.cursor.takes(word) ? [reader.expression()] : []);
    const [early, from, late] = [after('for'), after('from'), after('for')];
    const count = [...early, ...late];
    return invocation('substring', [
      ...args,
      ...(from.length < count.length ? [literal('number', '1')] : from),
      ...count,
    ]);
  },
  trim(reader) {
    const name = TRIMS[reader.cursor.takeOneOf(...Object.keys(TRIMS)) ?? 'both']!;
    const before = readList(reader, 'from');
    return invocation(name, reader.cursor.takes('from') ? [...readList(reader, ')'), ...before] : before);
  },
};

function readCase(reader: ExpressionReader): Node {
  const { cursor } = reader;
  const subject = cursor.sees('when') ? undefined : reader.expression();
  cursor.expect('when');
  const branches = cursor.list((): Branch => {
    const when = reader.expression();
    cursor.expect('then');
    return { when, result: reader.expression() };
  }, 'when');
  const otherwise = cursor.takes('else') ? reader.expression() : literal('null');
  cursor.expect('end');
  return { is: 'case', subject, branches, otherwise };
}

function readArray(reader: ExpressionReader): Node {
  const items = readList(reader, ']');
  reader.cursor.expect(']');
  return { is: 'array', items };
}

/** Such as `date '2024-01-01'`. */
function readTypedText(cursor: Cursor): Node | undefined {
  const type = readTypeName(cursor);
  if (cursor.peek()?.kind !== 'text') return undefined;
  const operand = literal('text', cursor.next().value);
  return { is: 'cast', operand, type: withIntervalField(cursor, type) };
}

function readNameOrCall(reader: ExpressionReader): Node {
  const { cursor } = reader;
  const start = cursor.position;
  const parts = cursor.qualifiedName();
  const last = parts.at(-1)!;
  if (!cursor.sees('('))
    return { is: 'name', name: last.value, inDoubleQuotes: parts.length === 1 && cursor.sql[last.start] === '"' };
  cursor.position = start;
  const name = cursor.objectName();
  const isSpecial = parts.length === 1 && last.kind === 'word' && Object.hasOwn(SPECIAL_CALLS, name);
  return cursor.parenthesized(() =>
    isSpecial ? SPECIAL_CALLS[name]!(reader) : invocation(name, readList(reader, ')')),
  );
}

/** The list after IN, which is a row however many items it has. */
export function readRow(reader: ExpressionReader): Node {
  return reader.cursor.parenthesized(() => SPECIAL_CALLS.row!(reader));
}

export function readOperand(reader: ExpressionReader): Node {
  const { cursor } = reader;
  const { kind } = cursor.peek() ?? cursor.fail();
  if (kind === 'text' || kind === 'number' || kind === 'hex' || kind === 'bits')
    return literal(kind, cursor.next().value);
  if (cursor.sees('(')) {
    return cursor.parenthesized(() => {
      const items = cursor.list(() => reader.expression());
      return items.length === 1 ? items[0]! : { is: 'row', items };
    });
  }
  // The inner rows of a two-dimensional array may leave out the word ARRAY.
  if (cursor.takes('array', '[') || cursor.takes('[')) return readArray(reader);
  if (cursor.takes('case')) return readCase(reader);
  if (cursor.takes('null')) return literal('null');
  if (cursor.sees('variadic')) cursor.fail();
  const truth = cursor.takeOneOf('true', 'false');
  if (truth) return literal('boolean', truth);
  const clock = cursor.takeOneOf(...CLOCK_WORDS);
  if (!clock) return cursor.attempt(() => readTypedText(cursor)) ?? readNameOrCall(reader);
  // Skip the precision, as in `current_timestamp(3)`. It is too fine to matter.
  if (cursor.sees('(')) readRow(reader);
  return invocation(clock, []);
}
