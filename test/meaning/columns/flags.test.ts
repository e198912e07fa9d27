import { expect, test } from 'vitest';
import { isUnusualWord } from '../../../src/meaning/columns/flags.js';
import { meaningOf } from '../../../src/meaning/meaning.js';
import { columnOf, expectEach } from '../../support/sketches.js';

const meaning = (text) => meaningOf(columnOf(text));

test.each([
  [
    true,
    'deleted_at deletion_date is_removed archived discarded trashed destroyed purged purge_at deactivated revoked',
  ],
  [true, 'left_at left_on is_auto_archived'],
  [false, 'undeleted seats_left banned can_view_archived may_purge allow_deletion show_archived hide_deleted'],
  [false, 'include_archived auto_purge notify_removed'],
])('a name says that its row is gone (%s): %s', (expected, names) => {
  expectEach(names, (name) => meaning(name).marksGone, expected);
});

test.each([
  [true, 'is_new has_paid can_edit enabled active email_verified pinned public visible hidden starred favorited'],
  [true, 'favourited deleted archived completed published resolved done foo=true foo=FALSE'],
  [true, 'banned disabled suspended locked inactive paused billing_blocked approved cancelled email_confirmed admin'],
  [false, 'failed docs_failed seats_confirmed total_blocked amount_locked blocked>users'],
  [false, 'foo foo=1 foo=random() tasks_completed done_count active_users deletion purge issue_count this_week'],
])('an integer says yes or no (%s): %s', (expected, columns) => {
  expectEach(columns, (column) => meaning(column.replace(/^\w+/, '$&:int')).value?.is === 'flag', expected);
});

test('a text is no flag, whatever its name', () => {
  expect(meaning('is_new').value).toBeUndefined();
});

test.each([
  ['rarely', 'deleted_at banned ban_reason suspended suspension blocked disabled locked lockout_end inactive'],
  ['rarely', 'cancel_at canceled cancelled cancellation cancelation paused expired rejected failed'],
  ['rarely', 'hidden flagged unsubscribed error failure spam blocked_by_admin'],
  ['seldom', 'is_admin superuser staff featured pinned default bot anonymous sensitive verified_admin'],
  ['usually', 'email_verified confirmed activated active approved accepted onboarded onboarding enabled'],
  ['usually', 'published visible public'],
  [undefined, 'robot admin_note unverified public_note'],
])('a column is %s set: %s', (frequency, names) => {
  expectEach(names, (name) => meaning(name).frequency, frequency);
});

test.each([
  'deleted_at deleted_by is_deleted',
  'start_date end_date starts_date ends_date',
  'valid_from valid_to',
  'min_age max_age',
])('columns are set in the same rows: %s', (names) => {
  expectEach(names, (name) => meaning(name).topic, meaning(names.split(' ')[0]).topic);
});

test('other columns are each their own topic', () => {
  expectEach('total photo endpoint', (name) => meaning(name).topic === name, true);
  expect(meaning('deleted_at').topic).not.toBe(meaning('banned_at').topic);
});

test('few rows have a value that says that something went wrong', () => {
  expect(['FAILED', 'softDeleted', 'active', 1, null].map(isUnusualWord)).toEqual([true, true, false, false, false]);
});
