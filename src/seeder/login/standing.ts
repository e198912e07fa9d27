// What keeps an account, its tenant and its membership from being turned away: verified, active, and not deleted.
import { allowedStatuses } from '../../inference/agreement/statuses.js';
import { constraintsOf } from '../../inference/constraints.js';
import { wordsOf } from '../../inference/draw.js';
import { fitTime } from '../../inference/fitting.js';
import { inColumnType } from '../../inference/inference.js';
import { columnCalled } from '../../inference/table-names.js';
import { creationColumnOf } from '../../inference/timeline.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { listedValues } from '../filling/polymorphic.js';

const BAD =
  /(^|_)(ban(ned)?|deleted|deletion|purged?|removed|archived|disabled|deactivated|inactive|suspended|suspension|blocked|locked|lockout|revoked|expired?s?|anonymous|bot|sso|two_factor|2_fa|mfa|totp|otp|must|needs|requires?|force|failed|pending)(_|$)/;
const GOOD = /(^|_)(verified|confirmed|activated|active|approved|accepted|onboarded|onboarding|enabled)(_|$)/;
/** A made-up limit is soon reached, and a made-up customer breaks the billing page. */
const BEST_UNSET = /(^|_)(quota|limit|max|stripe)(_|$)/;
const GOOD_STATUS = /^(active|accepted|approved|verified|enabled)$/i;

export const timeIn = (column: Column, time: number): unknown => inColumnType(column, fitTime(column, time));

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

export const activeStatus = (table: Table): Row =>
  wordIn(columnCalled(table, /^(account_|membership_)?status$/), [GOOD_STATUS], 'active');

function goodValue(column: Column, since: number): unknown {
  const name = wordsOf(column);
  const { kind, dimensions } = column.type;
  const isTime = kind === 'timestamp' || /_(at|on|until|expires)$/.test(name);
  const isFlag = kind === 'integer' && !isTime && !isInKey(column) && !/_(id|by)$/.test(name);
  const flag = (value: boolean): unknown => (kind === 'boolean' ? value : isFlag ? Number(value) : undefined);
  const unset = column.notNull ? undefined : null;
  if (dimensions.length > 0) return undefined;
  if (BAD.test(name)) return flag(false) ?? unset;
  if (GOOD.test(name) && !/^last_|phone/.test(name)) return isTime ? timeIn(column, since) : flag(true);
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
