// Reads SQL scripts to find the tables that they insert their own rows into, such as a list of roles.
import type { Dialect } from '../../schema/dialect.js';
import { statementsOf } from '../../support/sql-statements.js';
import { isName, isToken, type Token } from '../../support/sql-tokens.js';

type Tokens = readonly Token[];

export interface WrittenName {
  /** Undefined if the name is unqualified, so that the search path decides. */
  readonly schema: string | undefined;
  readonly name: string;
}

const isAny = (token: Token | undefined, ...spellings: string[]): boolean =>
  spellings.some((spelling) => isToken(token, spelling));

/** The place of the first token from `at` that is none of these words. */
function skipping(tokens: Tokens, at: number, ...words: string[]): number {
  while (isAny(tokens[at], ...words)) at++;
  return at;
}

/** The tokens from `start` to the bracket that closes around it. */
function restOfGroup(tokens: Tokens, start: number): Tokens {
  let depth = 0;
  const rest = tokens.slice(start);
  const end = rest.findIndex((token) => (depth += Number(isToken(token, '(')) - Number(isToken(token, ')'))) < 0);
  return end < 0 ? rest : rest.slice(0, end);
}

/** The place of a word outside all brackets, or -1. */
function outermost(tokens: Tokens, word: string): number {
  let depth = 0;
  return tokens.findIndex((token) => {
    depth += Number(isToken(token, '(')) - Number(isToken(token, ')'));
    return depth === 0 && isToken(token, word);
  });
}

class InsertTracker {
  filled: WrittenName[] = [];
  /** The bodies of functions and procedures, whose inserts count once a script calls them. */
  private readonly routines = new Map<string, readonly string[]>();

  constructor(private readonly dialect: Dialect) {}

  read(script: string): void {
    for (const statement of statementsOf(script, this.dialect.lexicon)) this.follow(statement);
  }

  private follow(tokens: Tokens): void {
    const [first] = tokens;
    if (isToken(first, 'create')) this.create(tokens);
    else if (isToken(first, 'alter')) this.rename(tokens);
    else if (isToken(first, 'drop')) this.drop(tokens);
    else if (isToken(first, 'do')) for (const body of textsIn(tokens)) this.read(body);
    else if (isToken(first, 'copy')) this.copy(tokens);
    else if (!isAny(first, 'grant', 'revoke', 'comment', 'explain'))
      for (const at of tokens.keys()) this.step(tokens, at);
  }

  /** An insert may stand anywhere: after WITH, or after the IF or the LOOP of a block. */
  private step(tokens: Tokens, at: number): void {
    const [token, next] = [tokens[at]!, tokens[at + 1]];
    if (!isName(token)) return;
    if (isAny(token, 'insert', 'replace', 'merge')) {
      const into = isToken(next, 'or') ? at + 3 : at + 1;
      if (!isToken(tokens[into], 'into')) return;
      const rest = restOfGroup(tokens, into + 1);
      if (!isToken(token, 'merge') || rest.some((one) => isToken(one, 'insert'))) this.insert(rest, tokens);
    } else if (isToken(token, 'execute')) {
      const text = tokens[skipping(tokens, at + 1, 'format', '(')];
      if (text?.kind === 'text') this.read(text.value);
    } else if (isToken(next, '(')) this.call(this.spelling(token));
  }

  private call(name: string): void {
    const bodies = this.routines.get(name) ?? [];
    // Follow each routine once: it may be recursive, and a second call would fill no other table.
    this.routines.delete(name);
    for (const body of bodies) this.read(body);
  }

  private create(tokens: Tokens): void {
    const at = skipping(tokens, 1, 'or', 'replace', 'temp', 'temporary', 'unlogged');
    const rest = tokens.slice(skipping(tokens, at + 1, 'if', 'not', 'exists'));
    if (isAny(tokens[at], 'function', 'procedure')) this.routines.set(this.nameAt(rest, 0).name, textsIn(rest));
    else if (isToken(tokens[at], 'table') && outermost(rest, 'as') >= 0) this.insert(rest, tokens);
  }

  private copy(tokens: Tokens): void {
    if (outermost(tokens, 'from') >= 0) this.filled.push(this.nameAt(tokens, 1));
  }

  private drop(tokens: Tokens): void {
    if (!isToken(tokens[1], 'table')) return;
    const first = skipping(tokens, 2, 'if', 'exists');
    for (const at of tokens.keys())
      if (at === first || isToken(tokens[at - 1], ',')) this.forget(this.nameAt(tokens, at));
  }

  private rename(tokens: Tokens): void {
    if (!isToken(tokens[1], 'table')) return;
    const from = this.nameAt(tokens, skipping(tokens, 2, 'if', 'exists', 'only'));
    const [verb, word] = [tokens[from.end], tokens[from.end + 1]];
    const to = this.nameAt(tokens, from.end + 2).name;
    const moved =
      isToken(verb, 'rename') && isToken(word, 'to')
        ? { schema: from.schema, name: to }
        : isToken(verb, 'set') && isToken(word, 'schema') && { schema: to, name: from.name };
    if (moved && this.forget(from)) this.filled.push(moved);
  }

  /** `rest` starts with the table's name. */
  private insert(rest: Tokens, statement: Tokens): void {
    const { schema, name } = this.nameAt(rest, 0);
    if (!this.isFilled({ schema, name }) && !this.copiesStoredRows(rest, statement)) this.filled.push({ schema, name });
  }

  /**
   * Whether the insert only copies stored rows, as a backfill or a SQLite table rebuild does. Such rows are the
   * application's, unless a script inserted the originals.
   */
  private copiesStoredRows(rest: Tokens, statement: Tokens): boolean {
    const readsFilled = statement.some(
      (token, i) => isAny(token, 'from', 'join') && this.isFilled(this.nameAt(statement, i + 1)),
    );
    return !readsFilled && this.selectsFromTable(rest, statement);
  }

  /** Whether a query's first source is a table, and not a list of values, a function or the catalog. */
  private selectsFromTable(query: Tokens, statement: Tokens, seen: readonly string[] = []): boolean {
    const from = outermost(query, 'from');
    if (from < 0 || outermost(query.slice(0, from), 'select') < 0 || isToken(query[from - 1], 'distinct')) return false;
    if (isToken(query[from + 1], '(')) return this.selectsFromTable(restOfGroup(query, from + 2), statement, seen);
    const { schema, name, end } = this.nameAt(query, from + 1);
    if (isToken(query[end], '(') || /^(pg_|information_schema$)/.test(schema ?? name) || seen.includes(name))
      return false;
    const named = this.withQuery(name, statement);
    return !named || this.selectsFromTable(named, statement, [...seen, name]);
  }

  /** The query that a statement's WITH gives this name. */
  private withQuery(name: string, statement: Tokens): Tokens | undefined {
    for (const [at, token] of statement.entries()) {
      if (this.spelling(token) !== name || !isAny(statement[at - 1], 'with', 'recursive', ',')) continue;
      const as = isToken(statement[at + 1], '(') ? at + 3 + restOfGroup(statement, at + 2).length : at + 1;
      const opening = skipping(statement, as + 1, 'not', 'materialized');
      if (isToken(statement[as], 'as') && isToken(statement[opening], '(')) return restOfGroup(statement, opening + 1);
    }
    return undefined;
  }

  private isSame(a: WrittenName, b: WrittenName): boolean {
    const { defaultSchema } = this.dialect;
    return a.name === b.name && (a.schema ?? defaultSchema) === (b.schema ?? defaultSchema);
  }

  private isFilled(table: WrittenName): boolean {
    return this.filled.some((other) => this.isSame(table, other));
  }

  /** Returns whether it was filled. */
  private forget(table: WrittenName): boolean {
    const wasFilled = this.isFilled(table);
    this.filled = this.filled.filter((other) => !this.isSame(table, other));
    return wasFilled;
  }

  private spelling(token: Token | undefined): string {
    return token?.value.toLowerCase() ?? '';
  }

  private nameAt(tokens: Tokens, at: number): WrittenName & { end: number } {
    return isToken(tokens[at + 1], '.')
      ? { schema: this.spelling(tokens[at]), name: this.spelling(tokens[at + 2]), end: at + 3 }
      : { schema: undefined, name: this.spelling(tokens[at]), end: at + 1 };
  }
}

const textsIn = (tokens: Tokens): string[] => tokens.filter(({ kind }) => kind === 'text').map(({ value }) => value);

/** The tables that the scripts insert rows into, named as they are after the last script, in lower case. */
export function tablesFilledBy(scripts: readonly string[], dialect: Dialect): WrittenName[] {
  const tracker = new InsertTracker(dialect);
  for (const script of scripts) tracker.read(script);
  return tracker.filled;
}
