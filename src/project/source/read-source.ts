// Reads, and never runs, the application's source for what it says about columns.
import type { Column } from '../../schema/model.js';
import type { AnySchema } from '../../schema/registry.js';
import type { ColumnFacts, SourceFacts } from '../../schema/source-facts.js';
import { distinct, groupBy } from '../../support/collections.js';
import { messageOf } from '../../support/errors.js';
import { cacheFile, readEntry, writeEntry } from '../types/cache.js';
import { loadCompiler } from '../types/compiler.js';
import { hashOf, orNothing, stampOf } from '../types/inputs.js';
import { factsOf, isOfInterest } from './conclusions.js';
import { Evaluator } from './evaluator.js';
import { MOST_FILES, sourceFilesOf } from './files.js';
import { MOST_CHARACTERS, Names } from './names.js';
import { Tables, validatedTables } from './tables.js';
import { Texts } from './texts.js';
import { UseFinder } from './uses.js';

export interface SourceOptions {
  readonly schema: AnySchema;
  readonly root: string;
  /** Relative to `root`. Without them, the workspace is read. */
  readonly folders?: readonly string[] | undefined;
  readonly schemaFiles?: readonly string[] | undefined;
  /** Gets a line before a read that is not cached, and one about a limit. */
  onNotice?(line: string): void;
}

type Properties = ReadonlyMap<string, readonly Column[]>;

interface Reading {
  readonly facts: readonly (readonly [table: string, property: string, facts: ColumnFacts])[];
  readonly isCutShort: boolean;
  /** The imported names that it followed. */
  readonly names: readonly string[];
}

interface Entry extends Reading {
  /** A stamp of the schema and of every file's size and time, so that the files need not be read. */
  readonly stamp: string;
  /** A hash of the schema and of the content of the files that matter. */
  readonly hash: string;
}

/** The share of the parsing limit that candidate files may use. The rest is kept for the files that they import. */
const CANDIDATES_SHARE = 0.85;

const DECLARES = /[tT]able(?:\.withRLS)?\(\s*['"`]([^'"`]+)/g;
const WRITES = /(?:\.insert|\.update|create\w+Schema)\(\s*(?:\w+\.)?(\w+)/g;
const QUERIES =
  /\b(?:(?:eq|ne|inArray|[gl]te?|is(?:Not)?Null|from)\(\s*(?:\w+\.)??(\w+)(?:\.\w+)?\s*[,)]|query\s*\.(\w+)\s*\.find)/g;
const PARSES = /(?:JSON\.parse|\bde(?:crypt|code)\w*)\(\s*[\w.?[\]]+\.(\w+)/g;
const VALIDATES = /\bconst (\w+)\s*=\s*[zv]\s*\.\w*[oO]bject\(/g;

/** The files worth parsing, with those that say most first, in case the limit is met. */
function candidatesIn({ byFile }: Texts, schema: AnySchema, properties: Properties): string[] {
  const tablesValidatedBy = validatedTables(schema);
  const isTable = (name: string, text: string): boolean => schema.exports.has(name) || text.includes(` as ${name}`);
  const signs: readonly (readonly [RegExp, (name: string, text: string) => boolean])[] = [
    [DECLARES, (name) => schema.tables.some((table) => table.name.includes(name))],
    [WRITES, isTable],
    [VALIDATES, (name) => tablesValidatedBy(name).length > 0],
    [PARSES, (name) => properties.has(name)],
    [QUERIES, isTable],
  ];
  const ranks = groupBy(byFile, ([, text]) =>
    signs.findIndex(([pattern, fits]) =>
      [...text.matchAll(pattern)].some(([, one, other]) => fits((one ?? other)!, text)),
    ),
  );
  return signs.flatMap((_, rank) => ranks.get(rank)?.map(([file]) => file) ?? []);
}

function read(
  { schema, root, schemaFiles = [] }: SourceOptions,
  texts: Texts,
  candidates: readonly string[],
  properties: Properties,
): Reading {
  const compiler = loadCompiler();
  const names = new Names(compiler, texts);
  const folderOf = (file: string): string => texts.packageOf(file).folder;
  const own = new Set(schemaFiles.map(folderOf));
  const tables = new Tables(compiler, schema, (name, file) => {
    const folders = texts.exportersOf(name).map(folderOf);
    return !own.has(folderOf(file)) && folders.includes(folderOf(file)) && folders.some((one) => own.has(one));
  });
  const finder = new UseFinder(new Evaluator(compiler, names, tables), properties, validatedTables(schema));
  // Code that is nested too deeply for the stack loses only its own file, or column.
  for (const file of candidates) orNothing(() => names.treeOf(file, CANDIDATES_SHARE)?.forEachChild(finder.visit));
  const facts = [...groupBy(finder.uses, ({ column }) => column)].flatMap(([column, uses]) => {
    const found = orNothing(() => factsOf(column, uses, root));
    return found ? [[column.table.id, column.property, found] as const] : [];
  });
  return { facts, isCutShort: names.isCutShort, names: [...texts.asked] };
}

function cachedReading(options: SourceOptions, files: readonly string[]): Reading {
  const { schema, root, folders, schemaFiles, onNotice } = options;
  const columns = schema.tables.flatMap((table) => table.columns);
  const model = JSON.stringify([
    [...schema.exports].map(([name, { id }]) => [name, id]),
    columns.map((column) => [column.table.id, column.property, column.name, column.type.sql]),
  ]);
  const file = cacheFile('source', root, JSON.stringify([root, folders, schemaFiles]));
  const cached = readEntry<Entry>(file);
  const stamp = hashOf(model + files.map((one) => one + stampOf(one)).join());
  if (cached?.stamp === stamp) return cached;

  const texts = new Texts(files);
  const properties = groupBy(columns.filter(isOfInterest), ({ property }) => property);
  const candidates = candidatesIn(texts, schema, properties);
  const hashWith = ({ names }: Reading): string => {
    const used = distinct([...candidates, ...names.flatMap((name) => texts.exportersOf(name))]);
    return hashOf(model + used.map((one) => one + hashOf(texts.byFile.get(one)!)).join());
  };
  let reading: Reading = { facts: [], isCutShort: false, names: [] };
  if (cached && cached.hash === hashWith(cached)) reading = cached;
  else if (candidates.length > 0) {
    texts.asked.clear();
    onNotice?.(`Reading the application's source for its columns' values. The result is cached.`);
    reading = read(options, texts, candidates, properties);
  }
  writeEntry<Entry>(file, { ...reading, stamp, hash: hashWith(reading) });
  return reading;
}

/** Only a folder that does not exist is an error. Nothing in the source fails a run. */
export function readSource(options: SourceOptions): SourceFacts {
  const files = sourceFilesOf(options.root, options.folders);
  try {
    const { facts, isCutShort } = cachedReading(options, files.slice(0, MOST_FILES));
    const limit =
      files.length > MOST_FILES
        ? `${MOST_FILES.toLocaleString('en')} files`
        : isCutShort && `${MOST_CHARACTERS / 1e6} MB`;
    if (limit)
      options.onNotice?.(`Only ${limit} of the source were read. Name the folders that matter in the option "source".`);
    const byTable = [...groupBy(facts, ([table]) => table)];
    return new Map(byTable.map(([table, own]) => [table, new Map(own.map(([, property, one]) => [property, one]))]));
  } catch (error) {
    process.emitWarning(`furrow could not read the application's source, and goes without: ${messageOf(error)}`);
    return new Map();
  }
}
