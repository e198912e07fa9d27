// What keeps an account, its tenant and its membership from being turned away: verified, active, and not deleted.
import { allowedStatuses } from '../../inference/agreement/statuses.js';
import { constraintsOf } from '../../inference/constraints.js';
import { fitTime } from '../../inference/fitting.js';
import { inColumnType } from '../../inference/inference.js';
import { columnCalled } from '../../inference/table-names.js';
import { creationColumnOf } from '../../inference/timeline.js';
import { wordsOf } from '../../meaning/names.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { DAY } from '../../support/time.js';
import { listedValues } from '../filling/polymorphic.js';

const BAD =
  /(^|_)(ban(ned)?|deleted|deletion|purged?|removed|archived|disabled|deactivated|inactive|suspended|suspension|blocked|locked|lockout|revoked|expired?s?|anonymous|bot|sso|two_factor|2_fa|mfa|totp|otp|must|needs|requires?|force|failed|pending)(_|$)/;
const GOOD = /(^|_)(verified|confirmed|activated|active|approved|accepted|onboarded|onboarding|enabled)(_|$)/;
/** A made-up limit is soon reached, and a made-up customer breaks the billing page. */
const BEST_UNSET = /(^|_)(quota|limit|max|stripe)(_|$)/;
const GOOD_STATUS = /^(active|accepted|approved|verified|enabled)$/i;

export const timeIn = (column: Column, time: number): unknown => inColumnType(column, fitTime(column, time));

const isTime = (column: Column): boolean =>
  /^(timestamp|date)$/.test(column.type.kind) || /_(at|on|until|expires)$/.test(wordsOf(column));

const isInKey = (column: Column): boolean => column.table.foreignKeys.some(({ columns }) => columns.includes(column));

const defaultWord = ({ default: fallback }: Column): string =>
  fallback?.kind === 'constant' ? String(fallback.value) : '';

/** The first of the wanted words that the column allows or, if it takes any, `word` in the case of its default. */
function wordIn(column: Column | undefined, wanted: readonly RegExp[], word: string): Row {
  if (!column || column.generated || !/^(text|enum)$/.test(column.type.kind) || isInKey(column)) return {};
  const allowed = allowedStatuses(column) ?? listedValues(column);
  const fallback = defaultWord(column);
  const known = wanted.flatMap((pattern) => [fallback, ...allowed].filter((value) => pattern.test(value)))[0];
  const value = known ?? (allowed.length > 0 ? undefined : /^[A-Z]+$/.test(fallback) ? word.toUpperCase() : word);
  if (value === undefined || value.length > (column.type.length ?? Infinity)) return {};
  return { [column.property]: column.type.dimensions.length > 0 ? [value] : value };
}

const ROLE = /^((member|user)_)?role$/;

/** What makes a member an owner, if the table has a role that furrow can spell. */
export const ownerRole = (members: Table): Row => wordIn(columnCalled(members, ROLE), [/owner/i, /admin/i], 'owner');

/** The same for a table of people. Where they start as members they end as owners, and elsewhere as admins. */
export function highestRole(people: Table): Row {
  const column = columnCalled(people, ROLE);
  return wordIn(column, [/^owner$/i, /admin/i], column && /^member$/i.test(defaultWord(column)) ? 'owner' : 'admin');
}

/** What names a row of a table of roles as the owners'. */
export function ownerNames(columns: readonly Column[]): Row {
  const spelling = (column: Column): string => (/name|title|label/.test(wordsOf(column)) ? 'Owner' : 'owner');
  return Object.assign({}, ...columns.map((column) => wordIn(column, [/owner/i, /admin/i], spelling(column))));
}

export const activeStatus = (table: Table): Row =>
  wordIn(columnCalled(table, /^(account_|membership_)?status$/), [GOOD_STATUS], 'active');

function goodValue(column: Column, since: number): unknown {
  const name = wordsOf(column);
  const { kind, dimensions } = column.type;
  const isFlag = kind === 'integer' && !isTime(column) && !isInKey(column) && !/_(id|by)$/.test(name);
  const flag = (value: boolean): unknown => (kind === 'boolean' ? value : isFlag ? Number(value) : undefined);
  const unset = column.notNull ? undefined : null;
  if (dimensions.length > 0) return undefined;
  if (BAD.test(name)) return flag(false) ?? unset;
  if (GOOD.test(name) && !/^last_|phone/.test(name)) return isTime(column) ? timeIn(column, since) : flag(true);
  const isChecked = constraintsOf(column.table).checks.some(({ columns }) => columns.includes(column));
  return BEST_UNSET.test(name) && !column.default && !isChecked ? unset : undefined;
}

/** `created` is left out for a row whose parents may be younger than that. */
export function goodStanding(table: Table, now: number, created: number | undefined): Row {
  const valueOf = (column: Column): unknown =>
    column === creationColumnOf(table) ? created && timeIn(column, created) : goodValue(column, created ?? now);
  // Beside an address, `state` is a place.
  const state = columnCalled(table, /city$/) ? undefined : columnCalled(table, /^state$/);
  return {
    ...Object.fromEntries(table.columns.filter((one) => !one.generated).map((one) => [one.property, valueOf(one)])),
    ...wordIn(state, [GOOD_STATUS], 'active'),
    ...wordIn(columnCalled(table, /^subscription_status$/), [GOOD_STATUS], 'active'),
    ...activeStatus(table),
  };
}

const ENDING = /(^|_)(cancel(l?ed|l?ation)?|ended|paused?|expired|deleted|revoked|suspended|trial)(_|$)/;
const END = /^((current_)?period_end|ends?|expires|expiry|expiration|valid_until|renews|renewal)(_(at|on|date))?$/;
const START = /^((current_)?period_start|starts?|started)(_(at|on|date))?$/;

/** A subscription that is paid for, and has weeks to run. Columns that a CHECK ties to others are left to it. */
export function runningSubscription(table: Table, now: number, created: number | undefined): Row {
  const { checks } = constraintsOf(table);
  const valueOf = (column: Column): unknown => {
    const [name, { kind }] = [wordsOf(column), column.type];
    const isFlag = kind === 'boolean' || (kind === 'integer' && /^is_|_at_period_end$/.test(name));
    const flag = (value: boolean): unknown => (kind === 'boolean' ? value : Number(value));
    if (column === creationColumnOf(table)) return created && timeIn(column, created);
    if (ENDING.test(name)) return isFlag ? flag(false) : column.notNull ? undefined : null;
    if (isFlag) return /^(is_)?active$|auto_renew/.test(name) ? flag(true) : undefined;
    if (checks.some(({ columns }) => columns.includes(column)) || !isTime(column)) return undefined;
    return END.test(name)
      ? timeIn(column, now + 20 * DAY)
      : START.test(name)
        ? timeIn(column, now - 10 * DAY)
        : undefined;
  };
  const free = table.columns.filter((column) => !column.generated && !isInKey(column));
  return {
    ...Object.fromEntries(free.map((column) => [column.property, valueOf(column)])),
    ...wordIn(
      columnCalled(table, /^(subscription_|stripe_)?(status|state)$/),
      [GOOD_STATUS, /^(paid|trial)/i],
      'active',
    ),
  };
}
