// What keeps an account, its tenant and its membership from being turned away: verified, active, and not deleted.
import { wordsOf } from '../../inference/draw.js';
import { fitTime } from '../../inference/fitting.js';
import { inColumnType } from '../../inference/inference.js';
import { creationColumnOf } from '../../inference/timeline.js';
import { isRequired } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { DAY } from '../../support/time.js';
import { listedValues } from '../filling/polymorphic.js';

const BAD =
  /(^|_)(ban(ned)?|deleted|deletion|removed|archived|disabled|deactivated|suspended|suspension|blocked|locked|revoked|expired?s?|anonymous|bot|sso|two_factor|2fa|mfa|totp|must|requires?|force|failed|pending)(_|$)/;
const GOOD = /(^|_)(verified|confirmed|activated|active|approved|accepted|onboarded|onboarding|enabled)(_|$)/;

/** The account is the oldest, so that its rows have a past to spread over. */
const AGE = 365 * DAY;

export const timeIn = (column: Column, time: number): unknown => inColumnType(column, fitTime(column, time));

function goodValue(column: Column, since: number): unknown {
  const name = wordsOf(column);
  const { kind, dimensions } = column.type;
  const isTime = kind === 'timestamp' || /_(at|on)$/.test(name);
  const flag = (value: boolean): unknown =>
    kind === 'boolean' ? value : kind === 'integer' && !isTime ? Number(value) : undefined;
  if (dimensions.length > 0) return undefined;
  if (BAD.test(name)) return flag(false) ?? (column.notNull ? undefined : null);
  if (GOOD.test(name) && !/^last_|phone/.test(name)) return isTime ? timeIn(column, since) : flag(true);
  if (!/^(account_|subscription_)?(status|state)$/.test(name) || !/^(text|enum)$/.test(kind)) return undefined;
  const listed = listedValues(column);
  return listed.length > 0
    ? listed.find((value) => /^(active|accepted|approved|verified|enabled)$/i.test(value))
    : 'active';
}

export function goodStanding(table: Table, now: number): Row {
  const hasOlderParents = table.foreignKeys.some(isRequired);
  const since = hasOlderParents ? now : now - AGE;
  const created = hasOlderParents ? undefined : creationColumnOf(table);
  const isKey = (column: Column): boolean =>
    column.notNull && table.foreignKeys.some(({ columns }) => columns.includes(column));
  const columns = table.columns.filter((column) => !column.generated && !isKey(column));
  return Object.fromEntries(
    columns.map((column) => [column.property, column === created ? timeIn(column, since) : goodValue(column, since)]),
  );
}
