import { Argument, Option } from 'commander';
import { shortPath } from '../project/modules.js';
import { Scaffold } from '../project/scaffold.js';
import { performExplain } from '../seeder/explain.js';
import { invalid } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { type CommandSpec, readProject, withDatabase } from './command.js';
import { fillSettingsOf } from './filling.js';
import type { CommonFlags } from './flags.js';
import type { Output } from './output.js';

interface MakeFlags extends CommonFlags {
  guessed?: boolean;
}

/** Which columns are guesses depends on the database's own rules, so this connects to it. */
async function makeGuessed(flags: MakeFlags, output: Output, name: string | undefined): Promise<void> {
  const project = await readProject(flags, output);
  if (!project.drizzleConfig)
    throw new FurrowError(
      'INVALID_CONFIG',
      'A factory is written for a Drizzle table, and there is no drizzle.config.ts. "drizzle-kit pull" makes a schema from the database.',
    );
  const scaffold = await Scaffold.of(project);
  const only = name === undefined ? undefined : scaffold.table(name).id;
  const { tables, guessed } = await withDatabase(project, 'fail', async ({ database, schema }) =>
    performExplain(database, schema, await fillSettingsOf(flags, project, schema, output)),
  );
  const [created, toAdd]: [string[], Record<string, string[]>] = [[], {}];
  for (const { name: id, columns } of tables.filter((table) => only === undefined || table.name === only)) {
    const guesses = columns.filter((column) =>
      guessed.some((sentence) => sentence.startsWith(`${id}.${column.name} `)),
    );
    const file = guesses.length > 0 ? await scaffold.factoryForGuesses(id, guesses) : undefined;
    if (file) created.push(shortPath(file));
    else if (guesses.length > 0) toAdd[id] = guesses.map((column) => column.name);
  }
  const lines = [
    ...created.map((file) => `Created ${file}`),
    ...Object.entries(toAdd).map(
      ([id, columns]) => `No file was written for ${id}. Set these in its factory: ${columns.join(', ')}`,
    ),
  ];
  output.result(
    { created, toAdd },
    lines.length > 0 ? lines : [`furrow has to guess nothing${only ? ` in ${only}` : ''}, so no file was written.`],
  );
}

export const make: CommandSpec<MakeFlags> = {
  name: 'make',
  summary: 'Write a factory or a seeder for a table, overwriting nothing',
  example: 'make factory posts',
  arguments: [
    () => new Argument('<kind>', 'what to write').choices(['factory', 'seeder']),
    () => new Argument('[table]', "the table's export name or SQL name"),
  ],
  flags: [() => new Option('--guessed', 'write a factory for each table in which fill has to guess')],

  async run(flags, output, [kind, name]) {
    if (flags.guessed && kind !== 'factory') throw invalid('--guessed writes factories: furrow make factory --guessed');
    if (flags.guessed) return makeGuessed(flags, output, name);
    if (name === undefined) throw invalid(`Name a table, as in: furrow make ${kind} posts`);
    const scaffold = await Scaffold.of(await readProject(flags, output, false));
    const table = scaffold.table(name);
    const created = (kind === 'factory' ? [scaffold.factory(table)] : await scaffold.seeder(table)).map(shortPath);
    output.result(
      { created },
      created.map((file) => `Created ${file}`),
    );
  },
};
