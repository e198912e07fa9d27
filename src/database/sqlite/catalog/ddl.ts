// What SQLite's pragmas do not tell, and only the text of a CREATE statement does.
import { quoteText } from '../../../schema/internals.js';
import type { Check } from '../../../schema/model.js';
import { SQLITE } from '../../../schema/sqlite/dialect.js';
import { hasSequence, hasSequenceAt, isName, isToken, type Token, tokenize } from '../../../support/sql-tokens.js';

/** The items between the parenthesis at `open` and its match, and the position after that. */
function listAt(tokens: readonly Token[], open: number): { items: Token[][]; end: number } {
  const items: Token[][] = [[]];
  let at = open + 1;
  for (let depth = 0; at < tokens.length && (depth > 0 || !isToken(tokens[at], ')')); at++) {
    const token = tokens[at]!;
    depth += Number(isToken(token, '(')) - Number(isToken(token, ')'));
    if (depth === 0 && isToken(token, ',')) items.push([]);
    else items.at(-1)!.push(token);
  }
  return { items, end: at + 1 };
}

/** The tokens as SQL, without table names before columns, which a query on other rows could not resolve. */
function textOf(sql: string, tokens: readonly Token[]): string {
  const kept = tokens.filter((token, i) => !isToken(token, '.') && !isToken(tokens[i + 1], '.'));
  return kept
    .map(({ start, end }, i) => (start > (kept[i - 1]?.end ?? start) ? ' ' : '') + sql.slice(start, end))
    .join('');
}

function firstList(sql: string): { tokens: Token[]; items: Token[][]; end: number } {
  const tokens = tokenize(sql, SQLITE.lexicon);
  return {
    tokens,
    ...listAt(
      tokens,
      tokens.findIndex((token) => isToken(token, '(')),
    ),
  };
}

export interface TableDdl {
  readonly checks: Check[];
  /** By the column's name in lower case. */
  readonly generated: Map<string, string>;
  /** Whether a conflict makes it skip or replace a row. */
  readonly resolvesConflicts: boolean;
  /** Whether a conflict makes it replace a row. A `not null on conflict replace` only brings in the default. */
  readonly replacesRows: boolean;
  readonly hasAutoincrement: boolean;
}

export function readTableDdl(sql: string): TableDdl {
  const { tokens, items } = firstList(sql);
  const checks: Check[] = [];
  const generated = new Map<string, string>();
  for (const item of items) {
    for (let at = 0; at < item.length; at++) {
      if (!isToken(item[at], '(')) continue;
      const { end } = listAt(item, at);
      const inner = textOf(sql, item.slice(at + 1, end - 1));
      // SQLite's message names a CHECK without a name by its text.
      if (isToken(item[at - 1], 'check'))
        checks.push({ name: isToken(item[at - 3], 'constraint') ? item[at - 2]!.value : inner, sql: inner });
      else if (isToken(item[at - 1], 'as')) generated.set(item[0]!.value.toLowerCase(), inner);
      at = end - 1;
    }
  }
  const replacesRows = tokens.some(
    (token, i) => !isToken(token, 'null') && hasSequenceAt(tokens, i + 1, ['on', 'conflict', 'replace']),
  );
  const [resolvesConflicts, hasAutoincrement] = [
    hasSequence(tokens, 'on', 'conflict'),
    hasSequence(tokens, 'autoincrement'),
  ];
  return { checks, generated, resolvesConflicts, replacesRows, hasAutoincrement };
}

/** The module in lower case, and the value of its option `content`. */
export function readVirtualDdl(sql: string): { module: string | undefined; content: string | undefined } {
  const { tokens, items } = firstList(sql);
  const module = tokens.find((_, i) => isToken(tokens[i - 1], 'using'))?.value.toLowerCase();
  const option = items.find((item) => hasSequenceAt(item, 0, ['content', '=']));
  return { module, content: option && (option[2]?.value ?? '') };
}

/** A default as an expression. In DDL, one that is a bare or quoted name means that text. */
export function defaultSql(declared: string): string {
  const [token, more] = tokenize(declared, SQLITE.lexicon);
  const isKeyword = ['null', 'true', 'false', 'current_time', 'current_date', 'current_timestamp'].some((word) =>
    isToken(token, word),
  );
  return !more && !isKeyword && isName(token) ? quoteText(token.value) : `(${declared})`;
}

/** The SQL of each part, without its direction, and the condition. */
export function readIndexDdl(sql: string): { parts: string[]; where: string | undefined } {
  const { tokens, items, end } = firstList(sql);
  const hasDirection = (item: Token[]): boolean => isToken(item.at(-1), 'asc') || isToken(item.at(-1), 'desc');
  return {
    parts: items.map((item) => textOf(sql, hasDirection(item) ? item.slice(0, -1) : item)),
    where: isToken(tokens[end], 'where') ? textOf(sql, tokens.slice(end + 1)) : undefined,
  };
}

/** The body of a trigger, if an insert fires it. */
export function insertTriggerBody(sql: string): string | undefined {
  const tokens = tokenize(sql, SQLITE.lexicon);
  const on = tokens.findIndex((token) => isToken(token, 'on'));
  return isToken(tokens[on - 1], 'insert') ? sql.slice(tokens[on + 2]?.start).toLowerCase() : undefined;
}
