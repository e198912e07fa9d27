// What keeps an account, its tenant and its membership from being turned away: verified, active, and not deleted.
import { constraintsOf } from '../../inference/constraints.js';
import { fitTime, flagValue } from '../../inference/fitting.js';
import { inColumnType } from '../../inference/inference.js';
import { mentionedValues } from '../../inference/listed-values.js';
import {
  GOOD_STATUS,
  roleNamesOf,
  type Standing,
  standingOf,
  subscriptionStandingOf,
} from '../../meaning/accounts/standing.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { POWERS } from '../../meaning/words.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { DAY } from '../../support/time.js';

export const timeIn = (column: Column, time: number): unknown => inColumnType(column, fitTime(column, time));

const defaultWord = ({ default: fallback }: Column): string =>
  fallback?.kind === 'constant' ? String(fallback.value) : '';

/** The first of the wanted words that the column allows or, if it takes any, `word` in the case of its default. */
function wordIn(column: Column | undefined, wanted: readonly RegExp[], word: string): Row {
  if (!column || column.generated || !/^(text|enum)$/.test(column.type.kind) || isInForeignKey(column)) return {};
  const allowed = mentionedValues(column);
  const fallback = defaultWord(column);
  const known = wanted.flatMap((pattern) => [fallback, ...allowed].filter((value) => pattern.test(value)))[0];
  const value = known ?? (allowed.length > 0 ? undefined : /^[A-Z]+$/.test(fallback) ? word.toUpperCase() : word);
  if (value === undefined || value.length > (column.type.length ?? Infinity)) return {};
  return { [column.property]: column.type.dimensions.length > 0 ? [value] : value };
}

/** What makes a member an owner, if the table has a role that furrow can spell. */
export const ownerRole = (members: Table): Row => wordIn(tableMeaningOf(members).role, POWERS, 'owner');

/** The same for a table of people. Where they start as members they end as owners, and elsewhere as admins. */
export function highestRole(people: Table): Row {
  const column = tableMeaningOf(people).role;
  return wordIn(column, [/^owner$/i, /admin/i], column && /^member$/i.test(defaultWord(column)) ? 'owner' : 'admin');
}

/** What names a row of a table of roles as the owners'. */
export function ownerNames(roles: Table): Row {
  return Object.assign(
    {},
    ...roleNamesOf(roles).map(({ column, isLabel }) => wordIn(column, POWERS, isLabel ? 'Owner' : 'owner')),
  );
}

export function activeStatus({ columns }: Table): Row {
  const statuses = columns.filter((column) => standingOf(column)?.effect === 'status');
  return Object.assign({}, ...statuses.map((column) => wordIn(column, [GOOD_STATUS], 'active')));
}

/** Columns that a CHECK ties to others are left to it, where they do not decide by themselves. */
function goodValue(column: Column, { effect, form }: Standing, now: number, since: number): unknown {
  const unset = column.notNull ? undefined : null;
  const isChecked = constraintsOf(column.table).checks.some(({ columns }) => columns.includes(column));
  switch (effect) {
    case 'status':
      return wordIn(column, [GOOD_STATUS, /^(paid|trial)/i], 'active')[column.property];
    case 'bars':
      return form === 'flag' ? flagValue(column, false) : unset;
    case 'admits':
      return form === 'time' ? timeIn(column, since) : form === 'flag' ? flagValue(column, true) : undefined;
    case 'limits':
      return column.default || isChecked ? undefined : unset;
    default:
      return isChecked ? undefined : timeIn(column, now + (effect === 'period end' ? 20 : -10) * DAY);
  }
}

/**
 * An account that is verified and active, or a subscription that is paid for and has weeks to run. `created` is left out for a
 * row whose parents may be younger than that.
 */
export function goodStanding(table: Table, now: number, created: number | undefined): Row {
  const meaning = tableMeaningOf(table);
  const valueOf = (column: Column): unknown => {
    if (column === meaning.created) return created && !column.generated ? timeIn(column, created) : undefined;
    const standing = (meaning.purpose === 'subscriptions' ? subscriptionStandingOf : standingOf)(column);
    return standing && goodValue(column, standing, now, created ?? now);
  };
  return Object.fromEntries(
    table.columns.filter(({ generated }) => !generated).map((column) => [column.property, valueOf(column)]),
  );
}
