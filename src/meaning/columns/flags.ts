// Columns that say yes or no, and columns that few rows have set.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { having, snakeCase, words, wordsOf } from '../names.js';
import { ADMITTED, BARRED, ENDED, GONE } from '../words.js';

const GONE_NAME = having(GONE);
const RARE = having(GONE, BARRED, ENDED, words('hidden flagged unsubscribed error failure spam missed'));
const SELDOM = /(^|_)(admin|superuser|staff|featured|pinned|default|bot|anonymous|sensitive)$/;
const USUAL = new RegExp(`(^|_)(${ADMITTED.join('|')}|published|visible|public|filled|full_tank)$`);

const participles = (list: readonly string[]): string[] => list.filter((word) => word.endsWith('ed'));
/** These say yes or no at the end of any name. */
const STATES = [
  ...participles([...GONE, ...BARRED]),
  ...words('enabled active inactive paused verified pinned public visible hidden starred favou?rited'),
];
/** These mean yes or no only as the whole name, since `tasks_completed` is a count. `failed` is a count even alone. */
const LONE_STATES = [
  ...participles([...ADMITTED, ...ENDED]).filter((word) => word !== 'failed'),
  ...words('completed published resolved done flagged unsubscribed spam admin superuser featured anonymous sensitive'),
];
/** Names by which an integer is taken to be 0 or 1. */
const FLAG = new RegExp(
  `^(is|has|can)_|^(?!(num|total|amount|quantity|times)_)(.+_)?(${STATES.join('|')})$|` +
    `^((account|email|phone)_)?(${LONE_STATES.join('|')})$`,
);

/** `can_view_archived` is a right, and says nothing about its own row. */
export const marksGone = (column: Column): boolean =>
  GONE_NAME.test(wordsOf(column)) && !/^(can|may|allow|show|hide|include|auto|notify)_/.test(wordsOf(column));

/** A boolean, or an integer that stands for one, as is usual on SQLite. */
export function isFlag(column: Column): boolean {
  const { type, default: fallback } = column;
  const hasBooleanDefault = fallback?.kind === 'sql' && ['true', 'false'].includes(fallback.text.toLowerCase());
  if (type.kind !== 'integer') return type.kind === 'boolean';
  return hasBooleanDefault || (FLAG.test(wordsOf(column)) && !isInForeignKey(column));
}

/** How often a flag is true or an optional column is set, if its name says. */
export type Frequency = 'rarely' | 'seldom' | 'usually';

export function frequencyOf(column: Column): Frequency | undefined {
  const name = wordsOf(column);
  return RARE.test(name) ? 'rarely' : SELDOM.test(name) ? 'seldom' : USUAL.test(name) ? 'usually' : undefined;
}

/**
 * A name shared by columns that are set in the same rows: `deleted_at` and `deleted_by`, or the two ends of a range.
 */
export function topicOf(column: Column): string {
  const name = wordsOf(column);
  return RARE.exec(name)?.[2] ?? name.replace(/(^|_)(?:starts?|ends?|from|to|min|max)(?=_|$)/, '$1');
}

/** Whether a value such as `deleted` or `FAILED` is one that few rows have. */
export const isUnusualWord = (value: unknown): boolean => typeof value === 'string' && RARE.test(snakeCase(value));
