import { inspect } from 'node:util';
import { Argument } from 'commander';
import { findTable } from '../schema/registry.js';
import { type ColumnExplanation, type Explanation, performExplain, type TableExplanation } from '../seeder/explain.js';
import { clip } from '../support/arguments.js';
import { groupBy } from '../support/collections.js';
import { type CommandSpec, readProject, targetFields, withDatabase } from './command.js';
import { FILL_FLAGS, type FillFlags, fillSettingsOf } from './filling.js';
import { FLAGS } from './flags.js';
import { formatCount, type Output, plural } from './output.js';
import { tenantLines } from './report.js';

const WIDTH = 80;

/** Wraps `text` at `WIDTH`. The first line starts with `head`, and the others are indented by `indent`. */
function wrap(head: string, text: string, indent = head.length): string[] {
  const lines = [head];
  for (const word of text.split(/\s+/)) {
    const line = lines.at(-1)!;
    const isFresh = line === head || line.trim() === '';
    if (!isFresh && line.length + 1 + word.length > WIDTH) lines.push(' '.repeat(indent) + word);
    else lines[lines.length - 1] = line + (isFresh ? '' : ' ') + word;
  }
  return lines;
}

function columnLines({ name, from, because, samples }: ColumnExplanation, width: number): string[] {
  const head = `  ${name.padEnd(width)}  ${from.padEnd(7)}  `;
  const indent = width + 13;
  const shown = samples.map((sample) => inspect(sample, { breakLength: Infinity, compact: true, depth: 4 })).join(', ');
  // These need no explaining, and a table has many.
  if (from === 'nothing') return [head.trimEnd()];
  if (from === 'name' || from === 'default') return [(head + clip(shown, WIDTH - indent - 1)).trimEnd()];
  const lines = wrap(head, because, indent);
  return shown && (from === 'guess' || from === 'factory')
    ? [...lines, ' '.repeat(indent) + clip(shown, WIDTH - indent - 1)]
    : lines;
}

/** `--force` is a flag of `fill` alone. */
const withoutHint = (reason: string): string => reason.replace(/; --force.*/, '');

const MOST_NAME_WIDTH = 24;

function tableLines(output: Output, { name, rows, reason, error, columns }: TableExplanation): string[] {
  const width = Math.min(MOST_NAME_WIDTH, Math.max(...columns.map((column) => column.name.length)));
  return [
    `${output.paint('bold', name)}: ${plural(rows, 'row')}`,
    ...(reason ? wrap('  ', `None, since ${withoutHint(reason)}.`) : []),
    ...(error ? wrap('  ', `Its factory failed: ${error}`) : []),
    ...columns.flatMap((column) => columnLines(column, width)),
    '',
  ];
}

function planLines(output: Output, { tables, guessed }: Explanation): string[] {
  const countOf = ({ columns }: TableExplanation): number => columns.filter(({ from }) => from === 'guess').length;
  const filled = tables.filter(({ reason }) => !reason);
  const rows = filled.map((table) => [
    table.name,
    formatCount(table.rows),
    countOf(table) > 0 ? String(countOf(table)) : '',
  ]);
  const skipped = groupBy(
    tables.filter(({ reason }) => reason),
    ({ name, reason }) => withoutHint(reason!).replace(`"${name}"`, 'it'),
  );
  return [
    ...(rows.length > 0 ? [...output.table(['Table', 'Rows', 'Guesses'], rows, [1, 2]), ''] : []),
    ...[...skipped].flatMap(([reason, some]) => [
      ...wrap('', `Skipped (${reason}):`),
      ...wrap('  ', some.map(({ name }) => name).join(', ')),
      '',
    ]),
    ...tables.flatMap(({ name, error }) => (error ? [...wrap('', `The factory of ${name} failed: ${error}`), ''] : [])),
    guessed.length > 0 ? 'Guesses, with those most likely to matter first:' : 'furrow has to guess nothing.',
    ...guessed.flatMap((sentence) => wrap('  ', sentence, 4)),
    '',
    '"furrow explain <table>" shows each column.',
    ...(guessed.length > 0 ? ['"furrow make factory --guessed" starts a factory for each table with a guess.'] : []),
  ];
}

export const explain: CommandSpec<FillFlags> = {
  name: 'explain',
  summary: 'Show what fill would write, and where each value would come from',
  example: 'explain tasks --demo',
  arguments: [() => new Argument('[tables...]', 'show the columns of these tables')],
  flags: [...FILL_FLAGS, FLAGS.env, FLAGS.seed, FLAGS.now, FLAGS.scale],

  async run(flags, output, names) {
    const project = await readProject(flags, output);
    await withDatabase(project, 'fail', async ({ database, schema, target }) => {
      const ids = names.map((name) => findTable(schema, name, 'explain').id);
      const whole = await performExplain(database, schema, await fillSettingsOf(flags, project, schema, output));
      const tables = whole.tables.filter(({ name }) => ids.length === 0 || ids.includes(name));
      const guessed = whole.guessed.filter((sentence) => tables.some(({ name }) => sentence.startsWith(`${name}.`)));
      const tenant = tenantLines(whole)
        .slice(1)
        .flatMap((line) => [...wrap('', line), '']);
      const lines =
        ids.length > 0
          ? tables.flatMap((table) => tableLines(output, table)).slice(0, -1)
          : [...tenant, ...planLines(output, whole)];
      output.result({ ...targetFields(target), ...whole, tables, guessed }, lines);
    });
  },
};
