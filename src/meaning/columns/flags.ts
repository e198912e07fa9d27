// Columns that say yes or no, and columns that few rows have set.
import type { Column } from '../../schema/model.js';
import { having, snakeCase, words, wordsOf } from '../names.js';
import { ADMITTED, BARRED, ENDED, GONE } from '../words.js';

const GONE_NAME = having(GONE);
const RARE = having(GONE, BARRED, ENDED, words('hidden flagged unsubscribed error failure spam missed'));
const SELDOM = /(^|_)(admin|superuser|staff|featured|pinned|default|bot|anonymous|sensitive)$/;
const USUAL = new RegExp(`(^|_)(${ADMITTED.join('|')}|published|visible|public|filled|full_tank)$`);
/** Names by which an integer is taken to be 0 or 1. */
const FLAG = new RegExp(
  `^(is|has|can)_|(^|_)(enabled|active|verified|pinned|public|visible|hidden|starred|favou?rited|${GONE.filter((word) => word.endsWith('ed')).join('|')})$|` +
    '^(completed|published|resolved|done)$',
);

/** `can_view_archived` is a right, and says nothing about its own row. */
export const marksGone = (column: Column): boolean =>
  GONE_NAME.test(wordsOf(column)) && !/^(can|may|allow|show|hide|include|auto|notify)_/.test(wordsOf(column));

/** A boolean, or an integer that stands for one, as is usual on SQLite. */
export function isFlag(column: Column): boolean {
  const { type, default: fallback } = column;
  const hasBooleanDefault = fallback?.kind === 'sql' && ['true', 'false'].includes(fallback.text.toLowerCase());
  return type.kind === 'boolean' || (type.kind === 'integer' && (hasBooleanDefault || FLAG.test(wordsOf(column))));
}

/** How often a flag is true or an optional column is set, if its name says. */
export type Frequency = 'rarely' | 'seldom' | 'usually';

export function frequencyOf(column: Column): Frequency | undefined {
  const name = wordsOf(column);
  return RARE.test(name) ? 'rarely' : SELDOM.test(name) ? 'seldom' : USUAL.test(name) ? 'usually' : undefined;
}

/** The same for columns that are set in the same rows: `deleted_at` and `deleted_by`, or the two ends of a range. */
export function topicOf(column: Column): string {
  const name = wordsOf(column);
  return RARE.exec(name)?.[2] ?? name.replace(/(^|_)(?:starts?|ends?|from|to|min|max)(?=_|$)/, '$1');
}

/** Whether a value such as `deleted` or `FAILED` is one that few rows have. */
export const isUnusualWord = (value: unknown): boolean => typeof value === 'string' && RARE.test(snakeCase(value));
