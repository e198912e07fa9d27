import { describe, expect, test } from 'vitest';
import { switchesOf } from '../../../src/meaning/tables/outbound.js';
import { expectEach, namesOf, tableOf } from '../../support/sketches.js';

const switches = (text) => switchesOf(tableOf(text));
const kindOf = (text) => switches(text) && (switches(text).isSender ? 'sender' : 'job');

describe('a table that the application acts on', () => {
  test('is a sender where it is named for one, and says where or when', () => {
    const names = `webhooks endpoints schedules crons triggers automations monitors feeds webhook_subscriptions
      webhook_configs`;
    expectEach(names, (name) => kindOf(`${name}: url`), 'sender');
    expectEach('target_url cron interval next_run_at endpoint', (column) => kindOf(`schedules: ${column}`), 'sender');
  });

  test('is a job where it is named for one, and records its progress', () => {
    const names = 'jobs runs executions deliveries imports exports backups syncs';
    expectEach(names, (name) => kindOf(`${name}: attempts`), 'job');
    const columns = 'payload last_error run_at started_at completed_at finished_at';
    expectEach(columns, (column) => kindOf(`jobs: ${column}`), 'job');
  });

  test.each([
    'schedules: weekday',
    'schedules: hourly_rate',
    'jobs: title salary',
    'bookmarks: url',
    'quizzes: attempts',
  ])('is not "%s"', (text) => {
    expect(switches(text)).toBeUndefined();
  });
});

describe('outbound work is switched off', () => {
  const offValuesOf = (column) => switches(`webhooks: url ${column}`).flags.map(([, value]) => value);

  test('by clearing a flag that turns it on', () => {
    expectEach('enabled:bool is_active:bool activated:bool is_enabled:int', offValuesOf, [false]);
  });

  test('by setting a flag that turns it off', () => {
    expectEach('disabled:bool paused:bool inactive:bool is_paused:int', offValuesOf, [true]);
  });

  test('as a whole only by a flag that is about its row', () => {
    const hasMainFlag = (name) => switches(`team_webhooks: url ${name}:bool`).hasMainFlag;
    expectEach('enabled is_active paused webhook_enabled is_webhook_disabled', hasMainFlag, true);
    expectEach('retry_enabled is_signing_active logs_disabled verified', hasMainFlag, false);
  });

  test('by no other column', () => {
    expectEach('verified:bool interactive:bool enabled:text enabled:bool=generated', offValuesOf, []);
  });

  test('by clearing the times of its next run, but for those that are required', () => {
    const { nextRunTimes } = switches('schedules: cron next_run_at next_retry_at? next_step? last_run_at?');
    expect(namesOf(nextRunTimes)).toBe('next_retry_at');
  });

  test.each([
    ['webhooks: url', 'disabled', 'disabled inactive PAUSED off', 'active completed offline'],
    ['jobs: payload', 'completed', 'completed DONE finished succeeded delivered sent', 'pending incomplete paused'],
  ])('in "%s" by its own status, which is usually %s', (text, usual, idle, others) => {
    const { status, idleStatus, usualStatus } = switches(`${text} last_status status`);
    expect([status.name, usualStatus]).toEqual(['status', usual]);
    expectEach(idle, (word) => idleStatus.test(word), true);
    expectEach(others, (word) => idleStatus.test(word), false);
  });
});
