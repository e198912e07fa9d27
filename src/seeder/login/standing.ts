// What keeps an account, its tenant and its membership from being turned away: verified, active, and not deleted.
import { constraintsOf, isReadByCheck } from '../../inference/constraints.js';
import { fitTime, flagValue } from '../../inference/fitting.js';
import { inColumnType } from '../../inference/inference.js';
import { mentionedValues, passesOwnChecks } from '../../inference/listed-values.js';
import {
  GOOD_STATUS,
  isAdminFlag,
  isFirstStep,
  roleNamesOf,
  type Standing,
  standingOf,
  subscriptionStandingOf,
} from '../../meaning/accounts/standing.js';
import { libraryValueOf, libraryWordsOf } from '../../meaning/libraries/conventions.js';
import { meaningOf, tableMeaningOf } from '../../meaning/meaning.js';
import { POWERS } from '../../meaning/words.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { DAY } from '../../support/time.js';

export const timeIn = (column: Column, time: number): unknown => inColumnType(column, fitTime(column, time));

const defaultWord = ({ default: fallback }: Column): string =>
  fallback?.kind === 'constant' ? String(fallback.value ?? '') : '';

const knownWords = (column: Column): string[] => [
  defaultWord(column),
  ...mentionedValues(column),
  ...libraryWordsOf(column),
];

/**
 * Sets the column to the first wanted word that it is known to take. Else to `word`, unless that would replace a
 * working default.
 */
function wordIn(column: Column | undefined, wanted: readonly RegExp[], word: string): Row {
  if (!column || column.generated || !/^(text|enum)$/.test(column.type.kind) || isInForeignKey(column)) return {};
  const fallback = defaultWord(column);
  const known = wanted.flatMap((pattern) => knownWords(column).filter((value) => pattern.test(value)))[0];
  const hasDefault = column.default !== undefined && (column.default.kind !== 'constant' || fallback !== '');
  const isSettled = mentionedValues(column).length > 0 || (hasDefault && !isFirstStep(fallback));
  const value = known ?? (isSettled ? undefined : /^[A-Z]+$/.test(fallback) ? word.toUpperCase() : word);
  if (value === undefined || value.length > (column.type.length ?? Infinity)) return {};
  return { [column.property]: column.type.dimensions.length > 0 ? [value] : value };
}

/** What makes a member an owner, if the table has a role that furrow can spell. */
export const ownerRole = (members: Table): Row => wordIn(tableMeaningOf(members).role, POWERS, 'owner');

/** The highest role in a table of people: `owner` where the default is `member`, and `admin` elsewhere. */
export function highestRole(people: Table): Row {
  const column = tableMeaningOf(people).role;
  const flags = people.columns.filter((one) => isAdminFlag(one) && !one.default && !one.generated);
  return {
    ...Object.fromEntries(flags.map((flag) => [flag.property, flagValue(flag, true)])),
    ...wordIn(column, [/^owner$/i, /admin/i], column && /^member$/i.test(defaultWord(column)) ? 'owner' : 'admin'),
  };
}

/**
 * The names that make a row of a roles table the owner role. Columns that a library fills are skipped, since a library
 * defines its owner role in code.
 */
export function ownerNames(roles: Table): Row {
  return Object.assign(
    {},
    ...roleNamesOf(roles)
      .filter(({ column }) => !libraryValueOf(column))
      .map(({ column, isLabel }) => wordIn(column, POWERS, isLabel ? 'Owner' : 'owner')),
  );
}

export function activeStatus({ columns }: Table): Row {
  const statuses = columns.filter((column) => standingOf(column)?.effect === 'status');
  return Object.assign({}, ...statuses.map((column) => wordIn(column, [GOOD_STATUS], 'active')));
}

/**
 * The value that keeps the row in good standing. A limit or a period's date that is under a CHECK is left to the CHECK.
 */
function goodValue(column: Column, { effect, form }: Standing, now: number, since: number): unknown {
  const unset = column.notNull ? undefined : null;
  const isChecked = isReadByCheck(column);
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

/** Whether the value is a role or a status of furrow's own making, which a factory knows better. */
export function isInvented(column: Column, value: unknown): boolean {
  const [word] = [value].flat();
  const isWord = column === tableMeaningOf(column.table).role || meaningOf(column).statusOf !== undefined;
  return isWord && typeof word === 'string' && !knownWords(column).includes(word);
}

/** The defaults of flags, numbers and listed words. Any of them may decide what the application lets an account do. */
export function keptDefaults(table: Table): Row {
  const { checks, keys } = constraintsOf(table);
  const tied = [...checks.filter(({ columns }) => columns.length > 1), ...keys, ...table.foreignKeys];
  const isChoice = (column: Column): boolean =>
    ['boolean', 'integer'].includes(column.type.kind) ||
    meaningOf(column).value?.is === 'flag' ||
    mentionedValues(column).length > 0;
  return Object.fromEntries(
    table.columns.flatMap((column) => {
      const isKept =
        isChoice(column) &&
        meaningOf(column).value?.is !== 'time' &&
        !tied.some(({ columns }) => columns.includes(column));
      return isKept && column.default?.kind === 'constant' && passesOwnChecks(column, column.default.value)
        ? [[column.property, column.default.value]]
        : [];
    }),
  );
}
