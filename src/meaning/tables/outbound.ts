// Tables whose rows the application acts on by itself: webhooks, schedules and jobs.
import type { Column, Table } from '../../schema/model.js';
import { isFlag } from '../columns/flags.js';
import { statusPrefix } from '../columns/statuses.js';
import { isTimed } from '../columns/times.js';
import { columnCalled, columnsCalled, endsIn, nounOf, words, wordsOf } from '../names.js';

const COMPLETED_STATUS = /^(completed?|done|finished|succeeded|success|successful|delivered|sent)$/i;
const SENDERS = words('webhook endpoint schedule cron trigger automation monitor feed');
const JOBS = words('job run execution delivery import export backup sync');
const ON = /(^|_)(enabled|active|activated)$/;
const OFF = /(^|_)(disabled|paused|inactive)$/;

/** How to keep the application from acting on a table's rows. */
export interface Switches {
  /** The flags, each with the value that means off. */
  readonly flags: readonly (readonly [Column, boolean])[];
  /** Whether one of them stops the whole row. `retry_enabled` stops only a part of its work. */
  readonly hasMainFlag: boolean;
  /** The times at which it would act next. */
  readonly nextRunTimes: readonly Column[];
  readonly status: Column | undefined;
  /** The statuses that mean off or finished, and the usual one of those. */
  readonly idleStatus: RegExp;
  readonly usualStatus: string;
  /**
   * Whether each row makes the application call out or start work. Such a table is best left empty if it has no off
   * switch.
   */
  readonly isSender: boolean;
}

/** `enabled` and `is_paused` are about their row, and so is `webhook_enabled` in `webhooks`. */
function isAboutItsRow(flag: Column): boolean {
  const subject = wordsOf(flag).split('_').slice(0, -1);
  return subject.every((word) => word === 'is' || nounOf(flag.table).split('_').includes(word));
}

/** Undefined for a table that the application does not act on by itself. */
export function switchesOf(table: Table): Switches | undefined {
  const isSender =
    (endsIn(table, SENDERS) || /webhook_(subscription|config)$/.test(nounOf(table))) &&
    columnCalled(table, /urls?(_|$)|(^|_)cron|interval|^next_|endpoint/) !== undefined;
  const isJob =
    endsIn(table, JOBS) &&
    columnCalled(table, /attempt|payload|error|^(run|started|completed|finished)_at$/) !== undefined;
  if (!isSender && !isJob) return undefined;
  const flags = [...columnsCalled(table, ON), ...columnsCalled(table, OFF)].filter(
    (column) => isFlag(column) && !column.generated,
  );
  return {
    flags: flags.map((flag) => [flag, OFF.test(wordsOf(flag))]),
    hasMainFlag: flags.some(isAboutItsRow),
    nextRunTimes: columnsCalled(table, /^next_/).filter((column) => isTimed(column) && !column.notNull),
    status: table.columns.find((column) => statusPrefix(column) === ''),
    idleStatus: isJob ? COMPLETED_STATUS : /^(disabled|inactive|paused|off)$/i,
    usualStatus: isJob ? 'completed' : 'disabled',
    isSender,
  };
}
