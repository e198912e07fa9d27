import { describe, expect, test } from 'vitest';
import { statusPrefix, usualStatusesOf } from '../../../src/meaning/columns/statuses.js';
import { columnOf, expectEach } from '../../support/sketches.js';

test.each([
  ['status', ''],
  ['state:enum', ''],
  ['status city', ''],
  ['orders: order_status', ''],
  ['orders: payment_status', 'payment'],
  ['state billing_city', undefined],
  ['state capacity opacity ethnicity', ''],
  ['status:int', undefined],
  ['status:text[]', undefined],
  ['status=generated', undefined],
  ['status_text', undefined],
  ['estate', undefined],
])('"%s" is the status of %j', (text, prefix) => {
  expect(statusPrefix(columnOf(text))).toBe(prefix);
});

describe('the usual statuses', () => {
  const statusesOf = (text) => usualStatusesOf(columnOf(text));
  const wordsOf = (text) => [...new Set(statusesOf(text))].join(' ');

  test.each([
    ['shipped_at delivered_at', 'pending paid shipped delivered'],
    ['paid_at', 'pending paid'],
    ['published_at', 'draft published'],
    ['acknowledged_at', 'open acknowledged resolved'],
    ['resolved_at', 'open resolved'],
    ['closed_at', 'open closed'],
    ['accepted_at', 'pending accepted'],
    ['approved_at', 'pending approved'],
    ['completed_at finished_at processed_at started_at', 'pending running completed'],
    ['error failed_at', 'pending running completed failed'],
    ['sent_at', 'pending sent'],
    ['name deposit_paid_at archived_at', 'active pending'],
    ['canceled_at', 'active pending canceled'],
    ['cancel_reason cancellation_reason', 'active pending cancelled'],
    ['rejected_at rejection_reason', 'active pending rejected'],
    ['declined_at', 'active pending declined'],
    ['failure_reason', 'active pending failed'],
    ['errored_at', 'active pending errored'],
    ['revoked_at', 'active pending revoked'],
    ['refunded_at', 'active pending refunded'],
  ])('beside any of %s are: %s', (columns, expected) => {
    expectEach(columns, (column) => wordsOf(`status ${column}`), expected);
  });

  test.each([
    ['subscriptions: status', 'active trialing canceled'],
    ['orgs: subscription_status', 'active trialing canceled'],
    ['invitations: status', 'accepted pending'],
    ['orders: status paid_at shipped_at', 'pending paid shipped delivered'],
    ['orders: deposit_status deposit_paid_at shipped_at', 'pending paid'],
  ])('of "%s" are: %s', (text, expected) => {
    expect(wordsOf(text)).toBe(expected);
  });

  test('have a failure less often than any other', () => {
    const statuses = statusesOf('status failed_at error');
    const countOf = (word) => statuses.filter((status) => status === word).length;
    expect(countOf('failed')).toBeLessThan(countOf('pending'));
    expect(countOf('pending')).toBeLessThan(countOf('completed'));
  });
});
