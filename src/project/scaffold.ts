import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { globSync } from 'glob';
import { drizzleModuleOf, isInstalled } from '../database/connection/drivers.js';
import { recipeOf } from '../factory/define/recipe.js';
import { capitalize } from '../inference/draw.js';
import { tableMeaningOf } from '../meaning/meaning.js';
import { singular, snakeCase } from '../meaning/names.js';
import { accountTablesIn } from '../meaning/tables/people.js';
import { QUERIES_BY_RELATIONS } from '../schema/drizzle-version.js';
import { orderTables } from '../schema/graph.js';
import type { Table } from '../schema/model.js';
import { findTable, readSchema, type Schema } from '../schema/registry.js';
import { isRelationsConfig } from '../schema/relations.js';
import type { ColumnExplanation } from '../seeder/explain.js';
import { invalid } from '../support/arguments.js';
import { factoryLines, guessedColumnLines } from './factory-lines.js';
import { sourceFiles } from './folders.js';
import { findUp, loadModule, shortPath } from './modules.js';
import type { Project } from './project.js';
import { loadSchemaFiles, type SchemaModule } from './schema-files.js';
import { loadTypesOf } from './types/load-types.js';

interface Export {
  readonly file: string;
  readonly name: string;
}

function declaresRegister(folder: string): boolean {
  return globSync('**/*.{ts,mts,cts}', { cwd: folder, absolute: true, nodir: true, ignore: '**/node_modules/**' }).some(
    (file) => /declare module ['"]furrow['"]/.test(readFileSync(file, 'utf8')),
  );
}

/** Writes factories and seeders from a project's schema. It never overwrites a file. */
export class Scaffold {
  private constructor(
    private readonly project: Project,
    private readonly module: SchemaModule,
    private readonly schema: Schema,
  ) {}

  static async of(project: Project): Promise<Scaffold> {
    const module = await loadSchemaFiles(project.schemaFiles);
    loadTypesOf(project.schemaFiles);
    return new Scaffold(project, module, readSchema(module.exports));
  }

  table(name: string): Table {
    return findTable(this.schema, name, 'make');
  }

  /** The users if there are any, or else a table that others point at and furrow can fill by itself. */
  firstTable(): Table {
    const order = orderTables(this.schema.tables).order.filter((table) => this.module.origins.has(table.drizzle));
    const plain = order.filter(
      (table) => !table.columns.some(({ type, notNull, default: fallback }) => type.custom && notNull && !fallback),
    );
    return (
      accountTablesIn(plain)[0] ??
      plain.find((table) => tableMeaningOf(table).subject === 'person') ??
      plain[0] ??
      order[0]!
    );
  }

  /** Returns the file. Undefined if the table has a factory already, or no schema file exports it. */
  async factoryForGuesses(id: string, guesses: readonly ColumnExplanation[]): Promise<string | undefined> {
    const table = this.schema.tables.find((one) => one.id === id);
    if (!table || !this.module.origins.has(table.drizzle) || existsSync(this.factoryExport(table).file))
      return undefined;
    return (await this.findFactory(table)) ? undefined : this.factory(table, guesses.flatMap(guessedColumnLines));
  }

  /** Returns the file. */
  factory(table: Table, columnLines = table.columns.flatMap(factoryLines)): string {
    const { file, name } = this.factoryExport(table);
    const origin = this.originOf(table);
    const lines = columnLines.map((line) => `  ${line}`);
    const hasChoice = lines.some((line) => /^ +[^/ ]/.test(line));
    const local = origin.name === 'default' ? 'table' : origin.name;
    return this.write(file, [
      "import { defineFactory } from 'furrow';",
      ...(hasChoice ? ["import { oneOf } from 'furrow/values';"] : []),
      this.importOf(origin, local, file),
      '',
      '// Columns that are not named here get their default, a parent row, or a value that fits.',
      `export const ${name} = defineFactory(${local}${lines.length > 0 ? `, {\n${lines.join('\n')}\n}` : ''});`,
    ]);
  }

  /** Returns the files: the seeder, and the factory too if the table had none. */
  async seeder(table: Table): Promise<string[]> {
    const file = join(this.project.seeders, `${this.wordsOf(table).join('-')}.ts`);
    this.assertNew(file);
    const known = await this.findFactory(table);
    const created = known ? [] : [this.factory(table)];
    const factory = known ?? this.factoryExport(table);
    const local = factory.name === 'default' ? 'factory' : factory.name;
    const lines = [
      "import { defineSeeder } from 'furrow';",
      this.importOf(factory, local, file),
      '',
      `export default defineSeeder({ factory: ${local}, count: 10 });`,
    ];
    return [...created, this.write(file, lines)];
  }

  /** Declares the type of `db`, in a TypeScript project that has not. Returns the file. */
  register(driver = this.project.location.drivers.find(isInstalled)): string | undefined {
    const { root, seeders } = this.project;
    const file = join(seeders, '_register.ts');
    const tsconfig = findUp(root, ['tsconfig.json']);
    if (!driver || !tsconfig || existsSync(file) || declaresRegister(dirname(tsconfig))) return undefined;
    const option = QUERIES_BY_RELATIONS ? 'relations' : 'schema';
    const sources = this.querySources();
    const names = sources.map((_, i) => `${option}${sources.length > 1 ? i + 1 : ''}`);
    const value = names.length === 1 ? option : `${option}: { ${names.map((name) => `...${name}`).join(', ')} }`;
    return this.write(file, [
      '// Gives `db` its type in seeders, hooks and tests. This file is never run.',
      "import 'furrow';",
      `import { drizzle } from '${drizzleModuleOf(driver)}';`,
      ...sources.map((source, i) => this.importOf(source, names[i]!, file)),
      '',
      `export const connect = () => drizzle('', { ${value} });`,
      '',
      "declare module 'furrow' {",
      '  interface Register {',
      '    db: ReturnType<typeof connect>;',
      '  }',
      '}',
    ]);
  }

  /** The exports that `db.query` is made from. */
  private querySources(): Export[] {
    if (!QUERIES_BY_RELATIONS) return this.project.schemaFiles.map((file) => ({ file, name: '*' }));
    return [...this.module.origins].filter(([value]) => isRelationsConfig(value)).map(([, origin]) => origin);
  }

  private originOf(table: Table): Export {
    const origin = this.module.origins.get(table.drizzle);
    if (!origin)
      throw invalid(`No schema file exports "${table.id}" by a name of its own, so a factory could not import it.`);
    return origin;
  }

  private wordsOf(table: Table): string[] {
    const { name } = this.originOf(table);
    return (snakeCase(name === 'default' ? table.name : name).replace(/_table$/, '') || 'rows').split('_');
  }

  private factoryExport(table: Table): Export {
    const words = this.wordsOf(table);
    const name = singular(words.join('_'))
      .split('_')
      .map((word, i) => (i === 0 ? word : capitalize(word)))
      .join('');
    return { file: join(this.project.factories, `${words.join('-')}.ts`), name: `${name}Factory` };
  }

  private async findFactory(table: Table): Promise<Export | undefined> {
    const { factories } = this.project;
    for (const { file } of existsSync(factories) ? sourceFiles(factories) : []) {
      for (const [name, value] of Object.entries(await loadModule(file))) {
        const recipe = recipeOf(value);
        if (recipe && this.schema.registry.table(recipe.table).id === table.id) return { file, name };
      }
    }
    return undefined;
  }

  /** With the `.js` that Node's resolution wants, unless the project resolves as a bundler does. */
  private importOf({ file, name }: Export, local: string, from: string): string {
    const tsconfig = findUp(this.project.root, ['tsconfig.json']);
    const isBundled =
      tsconfig !== undefined &&
      /"moduleResolution"\s*:\s*"(bundler|node|node10)"/i.test(readFileSync(tsconfig, 'utf8'));
    const path = relative(dirname(from), file)
      .replaceAll('\\', '/')
      .replace(/^(?!\.\.\/)/, './');
    const specifier = path.replace(/\.([cm]?)[jt]sx?$/, (_, flavour: string) =>
      isBundled && !flavour ? '' : `.${flavour}js`,
    );
    const binding = name === local ? name : `${name} as ${local}`;
    const clause = name === 'default' ? local : name === '*' ? binding : `{ ${binding} }`;
    return `import ${clause} from '${specifier.replaceAll("'", "\\'")}';`;
  }

  private assertNew(file: string): void {
    if (existsSync(file)) throw invalid(`${shortPath(file)} already exists, and was left as it is.`);
  }

  private write(file: string, lines: readonly string[]): string {
    this.assertNew(file);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${lines.join('\n')}\n`, { flag: 'wx' });
    return file;
  }
}
