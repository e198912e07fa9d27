// A row's status columns, and the words that they usually take.
import type { Column } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { columnCalled, endsIn, snakeCase, wordsOf } from '../names.js';
import { type EventKind, mentionIn } from './events.js';

/**
 * What it is the status of: `payment` for `payment_status`, and empty for the row's own. Undefined if it is no status.
 */
export function statusPrefix(column: Column): string | undefined {
  const { table, type } = column;
  if ((type.kind !== 'text' && type.kind !== 'enum') || type.dimensions.length > 0 || column.generated)
    return undefined;
  const [, prefix = '', word] = /^(?:(.+)_)?(status|state)$/.exec(wordsOf(column)) ?? [];
  if (!word || (word === 'state' && columnCalled(table, /(^|_)city$/))) return undefined;
  return prefix !== '' && endsIn(table, [prefix]) ? '' : prefix;
}

const asWords = (status: string): string => (/^[a-z]+$/.test(status) ? status : snakeCase(status));

export const namesEvent = (status: string, kind: EventKind): boolean => kind.statuses.test(asWords(status));

export const saysHappened = (status: string, kind: EventKind): boolean =>
  namesEvent(status, kind) || kind.laterStatuses.test(asWords(status));

/** The usual statuses of a table that records such an event. */
const BY_EVENT: [word: RegExp, statuses: string[]][] = [
  [/^(shipped|delivered)$/, ['pending', 'paid', 'shipped', 'delivered', 'delivered']],
  [/^paid$/, ['pending', 'paid', 'paid']],
  [/^published$/, ['draft', 'published', 'published']],
  [/^acknowledged$/, ['open', 'acknowledged', 'resolved', 'resolved']],
  [/^resolved$/, ['open', 'resolved']],
  [/^closed$/, ['open', 'closed']],
  [/^accepted$/, ['pending', 'accepted']],
  [/^approved$/, ['pending', 'approved']],
  [
    /^(completed|finished|processed|started|error|failed)$/,
    ['pending', 'running', 'completed', 'completed', 'completed'],
  ],
  [/^sent$/, ['pending', 'sent', 'sent']],
];

/** For a status column that takes any word. The likelier ones come several times. */
export const usualStatusesOf = memoized((column: Column): readonly string[] => {
  const { table } = column;
  if (/subscription/.test(wordsOf(table) + wordsOf(column)))
    return ['active', 'active', 'active', 'trialing', 'canceled'];
  const prefix = statusPrefix(column);
  const mentions = table.columns.flatMap((other) => mentionIn(other) ?? []).filter((found) => found.prefix === prefix);
  const usual = BY_EVENT.find(([word]) => mentions.some((found) => word.test(found.word)))?.[1] ?? [
    ...(/invit/.test(wordsOf(table)) ? ['accepted'] : ['active', 'active', 'active']),
    'pending',
  ];
  const failures = mentions.flatMap(({ kind, word }) => {
    if (kind?.part !== 'failure') return [];
    return [
      word.endsWith('ed') ? word : ['failed', 'cancelled', 'rejected'].find((status) => kind.statuses.test(status))!,
    ];
  });
  return [...usual, ...usual, ...new Set(failures)];
});
