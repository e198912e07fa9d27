import type { FillReport } from '../seeder/filling/options.js';
import type { RunReport, SeederResult } from '../seeder/run-options.js';
import { formatCount, formatTime, type Output, paragraph, plural, sum } from './output.js';

function detailOf({ name, status, reason, error, rows }: SeederResult): string {
  if (error) return 'it could not be filled; see below';
  const tables = Object.entries(rows).filter(([, count]) => count > 0);
  if (status === 'skipped' || (reason && reason !== 'dry run')) return reason!;
  return tables.every(([table]) => table === name)
    ? ''
    : tables.map(([table, count]) => `${table} ${formatCount(count)}`).join(', ');
}

export const statusStyle = (cell: string): 'green' | 'yellow' | undefined =>
  /^(ran|would run)$/.test(cell) ? 'green' : /^(skipped|would skip)$/.test(cell) ? 'yellow' : undefined;

export function statusOf({ status }: SeederResult, isPlan: boolean): string {
  return isPlan ? { ran: 'would run', skipped: 'would skip' }[status] : status;
}

export function staleViewLines({ staleViews = {} }: Pick<RunReport, 'staleViews'>): string[] {
  const lines = Object.entries(staleViews).map(
    ([name, reason]) => `The materialized view ${name} could not be refreshed: ${reason}.`,
  );
  return paragraph(lines);
}

/** The table that ends a run, and the flags that repeat it. */
export function reportLines(
  output: Output,
  { seed, now, seeders, staleViews }: RunReport,
  isPlan: boolean,
  { subject = 'Seeder', ifNoRows = 'Nothing was written.' } = {},
): string[] {
  const rows = seeders.map((seeder) => [
    seeder.name,
    statusOf(seeder, isPlan),
    Object.keys(seeder.rows).length > 0 ? formatCount(sum(seeder.rows)) : '',
    seeder.status === 'ran' && !isPlan ? formatTime(seeder.ms) : '',
    detailOf(seeder),
  ]);
  const total = seeders.reduce((count, seeder) => count + sum(seeder.rows), 0);
  const outcome = isPlan ? 'Dry run: nothing was changed.' : total > 0 ? `Wrote ${plural(total, 'row')}.` : ifNoRows;
  const repeat = `Repeat with --seed ${seed} --now ${now.toISOString().replace('T00:00:00.000Z', '')}`;
  const table =
    rows.length > 0 ? [...output.table([subject, 'Status', 'Rows', 'Time', ''], rows, [2, 3], statusStyle), ''] : [];
  return [...table, ...staleViewLines({ staleViews }), `${outcome} ${output.paint('dim', repeat)}`];
}

/** Why each table was skipped in a run that kept going. */
export function failureLines({ seeders }: RunReport): string[] {
  const failed = seeders.filter(({ error }) => error);
  if (failed.length === 0) return [];
  return [
    '',
    `${plural(failed.length, 'table')} could not be filled:`,
    ...failed.map(({ name, reason }) => `  ${name}: ${reason}`),
  ];
}

export function tenantLines({ tenant, members }: Pick<FillReport, 'tenant' | 'members'>): string[] {
  return tenant ? ['', `The tenant is ${tenant}${members ? `, with its members in ${members}` : ''}.`] : [];
}

const MOST_GUESSES = 5;

export function guessLines(guessed: readonly string[]): string[] {
  if (guessed.length === 0) return [];
  const more = guessed.length - MOST_GUESSES;
  return [
    '',
    'furrow had to guess here. Where the application minds, set the column in a factory:',
    ...guessed.slice(0, MOST_GUESSES).map((sentence) => `  ${sentence}`),
    ...(more > 0 ? [`  And ${formatCount(more)} more.`] : []),
    '"furrow explain" shows more, and "furrow make factory --guessed" starts those factories.',
  ];
}
