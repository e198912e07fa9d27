import { describe, expect, test } from 'vitest';
import { mentionIn } from '../../../src/meaning/columns/events.js';
import { namesEvent, saysHappened } from '../../../src/meaning/columns/statuses.js';
import { meaningOf } from '../../../src/meaning/meaning.js';
import { columnOf, expectEach } from '../../support/sketches.js';

const kindOf = (word) => mentionIn({ name: `${word}_reason` }).kind;

const SUCCEEDED = 'complete completed completed_late done finished succeeded success successful processed fulfilled';
const FAILED = 'failed failure error errored payment_failed timed_out timeout';

describe('an event', () => {
  test('comes after those of the lines above it', () => {
    const order = [
      `queued requested invited placed ordered issued detected triggered reported received order rental rented borrow
        borrowed loan invoice purchase purchased submitted`,
      'started claimed',
      'sent acknowledged acked confirmed approved verified',
      'accepted published paid mitigated',
      'shipped',
      'delivered',
      'read seen return returned',
      `complete completed done succeeded processed fulfilled resolved failed failure error errored canceled cancelled
        cancellation cancelation cancel rejected rejection declined`,
      'finished ended stopped closed',
      'refunded revoked banned ban suspended suspension',
      'archived',
      'deleted removed left',
    ];
    order.forEach((words, line) => expectEach(words, (word) => kindOf(word)?.rank, line + 1));
  });

  test.each([
    ['step', 'submitted started sent acknowledged confirmed paid mitigated shipped finished closed'],
    ['success', 'approved verified accepted published delivered completed resolved'],
    ['failure', 'failed cancelled rejected refunded revoked'],
    ['mark', 'queued order read returned banned suspended archived deleted'],
    [undefined, 'pinned unpaid'],
  ])("is a %s in a row's progress: %s", (part, words) => {
    expectEach(words, (word) => kindOf(word)?.part, part);
  });

  test.each([
    ['submitted', 'submitted', `in_review inReview approved accepted rejected ${SUCCEEDED}`],
    ['started', 'started claimed running processing in_progress IN_PROGRESS active paused', 'completed failed'],
    ['sent', 'sent', 'delivered opened read bounced accepted paid overdue done'],
    ['acknowledged', 'acknowledged acked', 'investigating identified mitigated monitoring resolved fixed closed'],
    ['confirmed', 'confirmed', 'active paid shipped delivered done'],
    ['approved', 'approved', 'active published paid done'],
    ['verified', 'verified', 'active'],
    ['accepted', 'accepted', 'active done'],
    ['published', 'published live', 'active'],
    ['paid', 'paid Paid', 'shipped delivered refunded done'],
    ['mitigated', 'mitigated', 'monitoring resolved'],
    ['shipped', 'shipped', 'delivered returned done'],
    ['delivered', 'delivered', 'opened read returned done'],
    ['completed', SUCCEEDED, 'delivered resolved'],
    ['resolved', 'resolved fixed', 'closed done'],
    ['closed', 'closed', 'merged won lost done'],
  ])('such as %s is named by the statuses "%s", and lies behind "%s"', (word, own, later) => {
    const answers = (status) => [namesEvent(status, kindOf(word)), saysHappened(status, kindOf(word))];
    expectEach(own, answers, [true, true]);
    expectEach(later, answers, [false, true]);
    expectEach('pending queued scheduled waiting draft new todo backlog created not_started planned', answers, [
      false,
      false,
    ]);
  });

  test.each([
    ['failed', FAILED],
    ['cancelled', 'canceled cancelled aborted'],
    ['rejected', 'rejected declined denied'],
    ['finished', 'done failed aborted resolved ended stopped expired'],
    ['refunded', 'refunded'],
    ['ban', 'banned'],
    ['suspension', 'suspended'],
  ])('such as %s is named by the statuses "%s"', (word, statuses) => {
    expectEach(statuses, (status) => namesEvent(status, kindOf(word)), true);
    expect(saysHappened('active', kindOf(word))).toBe(false);
  });
});

describe('a column that mentions an event', () => {
  test('is read as a prefix, a word and a suffix', () => {
    const partsOf = (name) => {
      const mention = mentionIn({ name });
      return mention && [mention.prefix, mention.word, mention.suffix];
    };
    expectEach('paid is_paid has_paid was_paid date_paid', partsOf, ['', 'paid', '']);
    expectEach('paid_by paid_by_id paid_by_user paid_by_user_id', partsOf, ['', 'paid', 'by']);
    expect(partsOf('first_fee_paid_at_ms')).toEqual(['first_fee', 'paid', 'at']);
    for (const suffix of 'at on date time reason message code detail details expires'.split(' '))
      expect(partsOf(`ban_${suffix}`)).toEqual(['', 'ban', suffix]);
    expectEach('cancel_at line_2', partsOf, undefined);
  });

  test.each([
    ['flag', 'paid:bool pinned:bool? is_paid:int hasPaid:int was_paid:int'],
    ['time', 'paid_at? pinned_at? paid:date?'],
    ['detail', 'error? error_message? ban_expires:timestamp? pinned_by? pin_reason? paid_by:bool? is_paid_by:int?'],
    [undefined, 'paid_at paid_at?=now() paid:bool=generated paid:bool[] paid:int? issued:int is_paid? error:int?'],
    [undefined, 'welcome_message? note? error'],
  ])('records it as a %s: %s', (role, columns) => {
    expectEach(columns, (column) => meaningOf(columnOf(column)).event?.role, role);
  });
});
