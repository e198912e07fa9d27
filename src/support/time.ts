export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

/** Calendar months in UTC. The 31st becomes a shorter month's last day. */
export function addMonths(time: number, months: number): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate()));
}

const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(?:Z|([+-]\d\d):?(\d\d)?)?)?$/;

/** Reads an ISO or SQL date. Without an offset it is UTC, where `Date.parse` would take the machine's zone. */
export function parseTime(text: string): number {
  const match = TIMESTAMP.exec(text);
  if (!match) return NaN;
  const [, day, clock = '00:00', hours, minutes = '00'] = match;
  return Date.parse(`${day}T${clock}${hours ? `${hours}:${minutes}` : 'Z'}`);
}

/** `2024-05-01 09:30:00`, as SQLite's CURRENT_TIMESTAMP writes it. */
export function sqlTimestamp(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace('T', ' ');
}
