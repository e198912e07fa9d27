// A seeder whose code is text: an OpenAPI document's `x-seed`.
import { Script } from 'node:vm';
import type { DrizzleTable, Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { distinct } from '../../support/collections.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { type Seeder, seederOf } from '../seeder.js';
import { tablesCalled } from './collection-names.js';

export interface ScriptSource {
  /** The name of the document's schema that it belongs to. */
  readonly schema: string;
  readonly code: string;
  readonly file: string;
  readonly firstLine: number;
}

/** Plain data, so that two scripts with the same text and tables count as one. */
export interface ScriptWork extends ScriptSource {
  readonly form: 'script';
  /** The tables that its code may ask for, by the names that it has for them. Their rows are read before it runs. */
  readonly collections: ReadonlyMap<string, DrizzleTable>;
  /** Of those, the ones that it is seen to need rows in, and to add rows to. */
  readonly reads: readonly DrizzleTable[];
  readonly adds: readonly DrizzleTable[];
}

const QUOTED_NAME = /(?=(["'`])([\p{L}\p{N}_$. -]{1,100})\1)/gu;
const STORE_CALL = /\bstore\s*\.\s*(\w+)\s*\(\s*["'`]([^"'`\n]+)/g;

/** Failures point at the document's own lines. The inner block lets the code declare a `schema` of its own. */
export function compileScript({ code, file, firstLine }: ScriptSource): (context: object) => Promise<unknown> {
  try {
    const text = `(async ({ faker, schema, store, seed }) => {{\n${code}\n}})`;
    return new Script(text, { filename: file, lineOffset: firstLine - 2 }).runInThisContext();
  } catch (error) {
    const line = /:(\d+)\n/.exec((error as Error).stack ?? '')?.[1];
    const lastLine = firstLine + code.trimEnd().split('\n').length - 1;
    const where = line ? ` on line ${Math.min(Number(line), lastLine)}` : '';
    throw new FurrowError('INVALID_CONFIG', `This is not valid JavaScript${where}: ${messageOf(error)}.`);
  }
}

export function scriptSeeder(source: ScriptSource, table: Table, schema: Schema): Seeder {
  const { code } = source;
  compileScript(source);
  const collections = new Map([[source.schema, table.drizzle]]);
  const names = /\bstore\b/.test(code) ? [...code.matchAll(QUOTED_NAME)].map((match) => match[2]!) : [];
  for (const name of distinct(names)) {
    const [found, ...others] = tablesCalled(schema, name);
    if (found && others.length === 0) collections.set(name, found.drizzle);
  }
  const calls = [...code.matchAll(STORE_CALL)];
  const tablesOf = (methods: RegExp): DrizzleTable[] =>
    distinct(calls.flatMap(([, method, name]) => (methods.test(method!) && collections.get(name!)) || []));
  const [reads, adds] = [tablesOf(/^(list|get|update|delete)$/), tablesOf(/^create$/)];

  return seederOf({
    work: { form: 'script', ...source, collections, reads, adds },
    tables: [table.drizzle],
    after: [],
    environments: undefined,
    when: 'empty',
    site: {},
  });
}
