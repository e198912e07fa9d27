import { describe, expect, test } from 'vitest';
import { creationColumnOf, isTimed } from '../../../src/meaning/columns/times.js';
import { meaningOf } from '../../../src/meaning/meaning.js';
import { columnOf, expectEach, namesOf, tableOf } from '../../support/sketches.js';

/** Columns that name no type are timestamps here. */
const timestamps = (text) => text.replace(/(?<=^| )\w+(?= |$)/g, '$&:timestamp');
const timeOf = (text) => meaningOf(columnOf(timestamps(text))).time;

test.each([
  [true, 'foo:timestamp foo:date foo=now() seen_at:text seen_at:int seen_at:decimal seen_at:float seen_at_ms'],
  [
    true,
    'starts_on ends_on due_on expires_on joined_on paid_on sent_on left_on date due_date timestamp expires dob birthday',
  ],
  [true, 'created updated modified time_created created_ms create_time creation_ts update_time updated_ts'],
  [true, 'date_of_birth date_joined'],
  [false, 'based_on hosted_on focused_on turned_on:int compare_at:decimal up_to_date:int has_due_date:int'],
  [true, 'based_on:date rebased_on posted_on valid_to_date'],
  [false, 'foo foo=random() seen_at:bool seen_at:json depends_on update format date_format items_created'],
])('a column holds a time (%s): %s', (expected, columns) => {
  expectEach(columns, (column) => isTimed(columnOf(column)), expected);
});

describe("the time of a row's creation", () => {
  const creationIn = (text) => creationColumnOf(tableOf(`things: ${timestamps(text)}`))?.name;

  test('is known by its name', () => {
    const names = `created create_time inserted_at creation_date created_on created_timestamp created_ts date_created
      time_created created_at_ms created_at_utc added date_added joined_at registered_on uploaded_at recorded_at
      occurred_at timestamp`;
    expectEach(names, (name) => creationIn(`seen_at ${name}`) === name, true);
  });

  test.each([
    ['joined_at created_at', 'created_at'],
    ['created:bool joined_at', 'joined_at'],
    ['created_at:timestamp[]', undefined],
    ['repo_created_at event_timestamp', undefined],
  ])('among "%s" is %s', (text, name) => {
    expect(creationIn(text)).toBe(name);
  });
});

describe('a time', () => {
  test.each([
    ['birth', 'birthday date_of_birth dob born_on'],
    ['created', 'created_at joined_at'],
    ['updated', 'updated update_time modified_at last_modified date_updated time_updated updated_on updated_date'],
    ['updated', 'updated_timestamp updated_ts updated_at_ms updated_at_utc'],
    ['event', 'paid_at deleted_at started_at'],
    ['future', 'expire_at expires_at expiry expiration due_date deadline next_run_at scheduled_at renew_at renews_at'],
    ['future', 'renewal_date retry_at cancel_at ban_expires scheduled_end'],
    ['end', 'end_date ends_at finish_time closes_at valid_until valid_to check_out arrival'],
    ['other', 'pinned_at weekend restart_at password_updated_at'],
  ])('has the role "%s" by its name: %s', (role, names) => {
    expectEach(names, (name) => timeOf(name).role, role);
  });

  test('is a start where there is an end, and else the first event', () => {
    const names = 'start_date starts_at begin_at begins_at opens_at opened_at valid_from since check_in departure';
    expectEach(names, (name) => [timeOf(`${name} ends_at`).role, timeOf(name).role], ['start', 'event']);
  });

  test.each([
    ['inserted_at created_at', 'created', ''],
    ['created_on:date', 'created', ''],
    ['joined_at created_at', 'other', ''],
    ['paid_at deleted_at shipped_at placed_at created_at', 'event', 'placed_at paid_at shipped_at deleted_at'],
    ['paid_at shipped_at:timestamp=generated sent_at:timestamp[] delivered:bool', 'event', 'paid_at'],
    ['paid_at:timestamp=generated', 'other', ''],
    ['closed_at acknowledged_at opened_at reported_at', 'event', 'reported_at opened_at acknowledged_at closed_at'],
    ['opened_at delivered_at sent_at', 'event', 'sent_at delivered_at opened_at'],
    ['paid_at starts_at ends_at', 'event', 'paid_at'],
    ['trial_start period_end trial_end', 'start', 'trial_end'],
    ['trial_end period_start trial_start', 'end', 'trial_start'],
    ['check_in valid_until', 'start', 'valid_until'],
    ['expires_at started_at', 'future', 'started_at'],
    ['birth_from', 'birth', ''],
  ])('that is the first of "%s" has the role "%s", and goes with "%s"', (text, role, related) => {
    const time = timeOf(text);
    expect([time.role, namesOf(time.related)]).toEqual([role, related]);
  });

  test('is still that of the creation beside another such', () => {
    expect(meaningOf(tableOf('things: created_at inserted_at').columns[1]).time.role).toBe('created');
  });

  test("knows the row's last update", () => {
    expect(timeOf('paid_at created_at updated_at').update.name).toBe('updated_at');
  });

  test("knows the row's planned start, if that has an end", () => {
    const isStart = (name) => timeOf(`paid_at trial_start ${name} ends_at`).start?.name === name;
    expectEach('start starts_at begins_on start_date start_time', isStart, true);
    expect(timeOf('paid_at starts_at').start).toBeUndefined();
  });

  test('may be a deadline, or bound the current period', () => {
    const marks = (name) => [timeOf(name).isDeadline, timeOf(name).isCurrent];
    expectEach('due_at deadline', marks, [true, false]);
    expectEach('period_end current_period_start', marks, [false, true]);
    expectEach('expires_at grace_period_end', marks, [false, false]);
  });

  test.each([
    ['millisecond', 'created_ms created_millis'],
    ['day', 'due_date birthday paid_on'],
    [undefined, 'paid_at last_update items creation date_created'],
  ])('has the unit %s by its name: %s', (unit, names) => {
    expectEach(names, (name) => meaningOf(columnOf(name)).timeUnit, unit);
  });
});
