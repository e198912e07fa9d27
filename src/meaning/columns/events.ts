// What can happen to a row, in the order in which it does, and the statuses that say that it has.
import type { Column } from '../../schema/model.js';
import { wordsOf } from '../names.js';
import { GONE } from '../words.js';

export interface EventKind {
  /** Matches the word in a column's name: `paid` in `paid_at`. */
  readonly words: RegExp;
  /** A later event has a higher one. */
  readonly rank: number;
  /** Matches the statuses that name it. */
  readonly statuses: RegExp;
  /** Matches the statuses that can only come after it. */
  readonly laterStatuses: RegExp;
  /**
   * - `step`, `success` and `failure` are a row's progress: with any other status, they have not happened. Success
   *   comes after the steps, and rules out failure.
   * - `mark` can happen at any point.
   */
  readonly part: 'step' | 'success' | 'failure' | 'mark';
}

const SUCCEEDED = 'completed?|completed_.*|done|finished|succeeded|success|successful|processed|fulfilled';
const FAILED = '(.*_)?(failed|failure|error|errored)|timed_out|timeout';
const CANCELLED = 'cancell?ed|aborted';
const RESOLVED = 'resolved|fixed|closed';
const UNDER_WAY = 'running|processing|in_progress|active|paused';

const anyOf = (words: string): RegExp => new RegExp(`^(${words})$`);

function event(rank: number, part: EventKind['part'], words: string, statuses = words, later = ''): EventKind {
  return { rank, part, words: anyOf(words), statuses: anyOf(statuses), laterStatuses: anyOf(later || statuses) };
}

export const STARTED = event(
  2,
  'step',
  'started|claimed',
  `started|claimed|${UNDER_WAY}`,
  '(?!(pending|queued|scheduled|waiting|draft|new|todo|backlog|created|not_started|planned)$).*',
);
export const READ = event(7, 'mark', 'read|seen');
export const COMPLETED = event(
  8,
  'success',
  'completed?|done|succeeded|processed|fulfilled',
  SUCCEEDED,
  'delivered|resolved',
);
export const FAILURE = event(8, 'failure', 'failed|failure|error|errored', FAILED);

const EVENTS: readonly EventKind[] = [
  event(1, 'mark', 'queued|requested|invited|placed|ordered|issued|detected|triggered|reported|received'),
  event(1, 'mark', 'order|rental|rented|borrow|borrowed|loan|invoice|purchase|purchased'),
  event(1, 'step', 'submitted', 'submitted', `in_review|approved|accepted|rejected|${SUCCEEDED}`),
  STARTED,
  event(3, 'step', 'sent', 'sent', `delivered|opened|read|bounced|accepted|paid|overdue|${SUCCEEDED}`),
  event(
    3,
    'step',
    'acknowledged|acked',
    'acknowledged|acked',
    `investigating|identified|mitigated|monitoring|${RESOLVED}`,
  ),
  event(3, 'step', 'confirmed', 'confirmed', `active|paid|shipped|delivered|${SUCCEEDED}`),
  event(3, 'success', 'approved', 'approved', `active|published|paid|${SUCCEEDED}`),
  event(3, 'success', 'verified', 'verified', 'active'),
  event(4, 'success', 'accepted', 'accepted', `active|${SUCCEEDED}`),
  event(4, 'success', 'published', 'published|live', 'active'),
  event(4, 'step', 'paid', 'paid', `shipped|delivered|refunded|${SUCCEEDED}`),
  event(4, 'step', 'mitigated', 'mitigated', `monitoring|${RESOLVED}`),
  event(5, 'step', 'shipped', 'shipped', `delivered|returned|${SUCCEEDED}`),
  event(6, 'success', 'delivered', 'delivered', `opened|read|returned|${SUCCEEDED}`),
  READ,
  event(7, 'mark', 'return|returned'),
  COMPLETED,
  event(8, 'success', 'resolved', 'resolved|fixed', `closed|${SUCCEEDED}`),
  FAILURE,
  event(8, 'failure', 'cancell?ed|cancell?ation|cancel', CANCELLED),
  event(8, 'failure', 'rejected|rejection|declined', 'rejected|declined|denied'),
  event(9, 'step', 'finished|ended|stopped', `${SUCCEEDED}|${FAILED}|${CANCELLED}|${RESOLVED}|ended|stopped|expired`),
  event(9, 'step', 'closed', 'closed', `merged|won|lost|${SUCCEEDED}`),
  event(10, 'failure', 'refunded'),
  event(10, 'failure', 'revoked'),
  event(10, 'mark', 'banned|ban', 'banned'),
  event(10, 'mark', 'suspended|suspension', 'suspended'),
  event(11, 'mark', 'archived'),
  ...GONE.map((word) => event(12, 'mark', word.replace(/_(at|on)$/, ''))),
];

/** What a column's name says that it records. */
export interface Mention {
  /** `processing` in `processing_started_at`. */
  readonly prefix: string;
  readonly word: string;
  /** Undefined for a word that furrow does not know, such as `pinned`. */
  readonly kind: EventKind | undefined;
  /** `at` in `paid_at`, `by` in `paid_by_id`, `reason` in `ban_reason`. Empty for a flag. */
  readonly suffix: string;
}

const MENTION =
  /^(?:(?:is|has|was|date)_)?(?:(.+?)_)??([a-z]+)(?:_(at|on|date|time|by|reason|message|code|details?|expires)(?:_(?:ms|id|user_id|user))?)?$/;

export function mentionIn(column: Column): Mention | undefined {
  const [, prefix = '', word, suffix = ''] = MENTION.exec(wordsOf(column)) ?? [];
  // `cancel_at` is a plan for the future.
  if (!word || (word === 'cancel' && suffix !== 'reason')) return undefined;
  return { prefix, word, suffix, kind: EVENTS.find(({ words }) => words.test(word)) };
}

/** What a column records of an event: whether it happened, when, or something more about it. */
export type EventRole = 'flag' | 'time' | 'detail';

export function eventRoleOf(
  column: Column,
  { suffix, word, kind }: Mention,
  holdsTime: boolean,
): EventRole | undefined {
  const { type, notNull, name } = column;
  if (column.generated || type.dimensions.length > 0) return undefined;
  if (suffix === '' && type.kind === 'boolean') return 'flag';
  if (suffix === '' && type.kind === 'integer' && /^(is|has|was)[_A-Z]/.test(name)) return 'flag';
  // A column that is set in every row says nothing about an event.
  if (notNull || column.default) return undefined;
  if (holdsTime && suffix !== 'expires') return 'time';
  if (suffix === '') return word === 'error' && type.kind !== 'integer' ? 'detail' : undefined;
  return kind || suffix === 'by' || suffix === 'reason' ? 'detail' : undefined;
}
