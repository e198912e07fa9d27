// A row's status columns, and the words that they take.
import { snakeCase, wordsOf } from '../../meaning/names.js';
import type { Column } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { constraintsOf } from '../constraints.js';
import type { Draw } from '../draw.js';
import { shapeOf } from '../types/column-shapes.js';
import { type EventKind, mentionIn } from './events.js';

/** What it is the status of: `payment` for `payment_status`, and empty for the row's own. Nothing if it is no status. */
export function statusPrefix(column: Column): string | undefined {
  const { table, type } = column;
  if ((type.kind !== 'text' && type.kind !== 'enum') || type.dimensions.length > 0 || column.generated)
    return undefined;
  const [, prefix = '', word] = /^(?:(.+)_)?(status|state)$/.exec(wordsOf(column)) ?? [];
  if (!word || (word === 'state' && table.columns.some((other) => /city$/.test(wordsOf(other))))) return undefined;
  return prefix !== '' && new RegExp(`(^|_)${prefix}(e?s)?$`).test(wordsOf(table)) ? '' : prefix;
}

/** The words that its declared type, its enum or a CHECK allows. Nothing if it takes any. */
export function allowedStatuses(column: Column): readonly string[] | undefined {
  const shape = shapeOf(column);
  if (shape?.literals.length && !shape.isOpen) return shape.literals.map(String);
  if (column.type.values) return column.type.values;
  const own = constraintsOf(column.table).checks.filter(({ columns }) => columns.length === 1 && columns[0] === column);
  const listed = own.find(({ sql }) => /\b(in|any)\s*\(/i.test(sql) && !/\bnot\s+in\b/i.test(sql));
  return listed?.sql.match(/'(?:[^']|'')*'/g)?.map((literal) => literal.slice(1, -1).replaceAll("''", "'"));
}

export function saysHappened(status: string, kind: EventKind): boolean {
  const word = /^[a-z]+$/.test(status) ? status : snakeCase(status);
  return kind.statuses.test(word) || kind.laterStatuses.test(word);
}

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

function findUsualStatuses(column: Column): string[] {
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
      kind.statuses.test(word) && word.endsWith('ed')
        ? word
        : ['failed', 'cancelled', 'rejected'].find((status) => kind.statuses.test(status))!,
    ];
  });
  return [...usual, ...usual, ...new Set(failures)];
}

const usualStatuses = new WeakMap<Column, string[]>();

/** For a text column that takes any word. */
export function usualStatus({ column, random }: Draw): string {
  return random.pick(entry(usualStatuses, column, () => findUsualStatuses(column)));
}
