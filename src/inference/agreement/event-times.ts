// A row's events are spread over its life in their natural order, around any times that the user gave.
import { type Pace, tableMeaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../support/time.js';

/** How long such things take from their first event to their last. */
const DURATIONS: Partial<Record<Pace, number>> = { run: 10 * MINUTE, incident: 8 * HOUR, order: 10 * DAY };

export interface Life {
  readonly from: number;
  readonly to: number;
  /** From 0 up to 1: where the event falls within its share of the time. */
  readonly fraction: number;
  given(column: Column): number | undefined;
}

/** `events` are the table's columns for them, earliest first. */
export function eventTime(column: Column, events: readonly Column[], life: Life): number {
  const position = events.indexOf(column);
  const given = events.map((other) => (other === column ? undefined : life.given(other)));
  const before = given.findLastIndex((time, index) => time !== undefined && index < position);
  const after = given.findIndex((time, index) => time !== undefined && index > position);
  const shares = (after < 0 ? events.length : after) - before - 1;
  const duration = DURATIONS[tableMeaningOf(column.table).pace] ?? Infinity;

  let from = before < 0 ? life.from : given[before]! + SECOND;
  const limit = after < 0 ? life.to : given[after]! - SECOND;
  // The user gave an event that is older than the row, so the events before it are older too.
  if (before < 0 && after >= 0 && limit < from) from = limit - Math.min(duration, 7 * DAY);
  // Each event has a second to itself, even where the row has only just been created.
  const share = Math.max(1, Math.floor(Math.min(limit - from, duration) / SECOND / shares));
  const time = from + ((position - before - 1) * share + Math.floor(life.fraction * share)) * SECOND;
  return after < 0 ? time : Math.min(time, Math.max(from, limit));
}
