import { Argument } from 'commander';
import { shortPath } from '../project/modules.js';
import { Scaffold } from '../project/scaffold.js';
import { type CommandSpec, readProject } from './command.js';

export const make: CommandSpec = {
  name: 'make',
  summary: 'Write a factory or a seeder for a table, overwriting nothing',
  example: 'make factory posts',
  arguments: [
    () => new Argument('<kind>', 'what to write').choices(['factory', 'seeder']),
    () => new Argument('<table>', "the table's export name or SQL name"),
  ],

  async run(flags, output, [kind, name]) {
    const scaffold = await Scaffold.of(await readProject(flags, output, false));
    const table = scaffold.table(name!);
    const created = (kind === 'factory' ? [scaffold.factory(table)] : await scaffold.seeder(table)).map(shortPath);
    output.result(
      { created },
      created.map((file) => `Created ${file}`),
    );
  },
};
