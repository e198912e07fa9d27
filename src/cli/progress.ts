import type { RunEvent } from '../seeder/run-options.js';
import { formatCount, formatTime, type Output, plural, sum } from './output.js';

const BAR_WIDTH = 24;
const REDRAW_INTERVAL = 50;
/** In milliseconds. */
const SLOW = 5000;

const isLive = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

export function clearProgress(): void {
  if (isLive()) process.stderr.write('\r\x1b[2K');
}

function bar({ done, total }: { done: number; total: number | undefined }): string {
  if (!total) return plural(done, 'row');
  const filled = Math.floor((done / total) * BAR_WIDTH);
  return `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${formatCount(done)}/${formatCount(total)}`;
}

/** Shows a bar on a terminal, and plain lines elsewhere. With `isQuiet`, lines are printed only for slow steps. */
export function progressReporter(output: Output, { isQuiet = false } = {}): (event: RunEvent) => void {
  let drawnAt = 0;
  return (event) => {
    if (!isLive()) {
      if (isQuiet && (event.type !== 'end' || event.result.ms < SLOW)) return;
      if (event.type === 'start') output.note(`Seeding ${event.name}`);
      else if (event.type === 'end' && event.result.status === 'ran' && event.result.reason !== 'dry run') {
        output.note(`Seeded ${event.name}: ${plural(sum(event.result.rows), 'row')} in ${formatTime(event.result.ms)}`);
      }
      return;
    }
    if (event.type === 'progress' && performance.now() - drawnAt < REDRAW_INTERVAL) return;
    clearProgress();
    if (event.type === 'end') return;
    drawnAt = event.type === 'start' ? 0 : performance.now();
    // Keep to one line, since a line that wraps cannot be cleared.
    process.stderr.write(
      `${event.name} ${event.type === 'start' ? '…' : bar(event)}`.slice(0, (process.stderr.columns || 80) - 1),
    );
  };
}
