// Which columns of an account, a tenant or a subscription decide whether the application lets its owner in.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { isFlag } from '../columns/flags.js';
import { statusPrefix } from '../columns/statuses.js';
import { isTimed } from '../columns/times.js';
import { idFitting } from '../guessed-links.js';
import { typeColumnOf } from '../keys.js';
import { columnCalled, columnsCalled, endsIn, having, words, wordsOf } from '../names.js';
import { ADMITTED, BARRED, ENDED, GONE, POWERS } from '../words.js';

const BARS = having(
  GONE,
  BARRED,
  words('expired? expires anonymous bot sso two_factor 2_fa mfa totp otp must needs requires? force failed pending'),
);
const ADMITS = having(ADMITTED);
const OWN_SWITCH = /^(is_)?((account|user|login|member)_)?(is_)?(enabled|active)(_(at|on|since))?$/;
/** A made-up limit is soon reached, and a made-up Stripe customer breaks the billing page. */
const LIMITS = having(words('quota limit max stripe'));
const ENDS_SUBSCRIPTION = having(GONE, BARRED, ENDED, ['ended', 'pause', 'trial']);
const PERIOD_END =
  /^((current_)?period_end|ends?|expires|expiry|expiration|valid_until|renews|renewal)(_(at|on|date))?$/;
const PERIOD_START = /^((current_)?period_start|starts?|started)(_(at|on|date))?$/;

/** The statuses of an account in good standing. */
export const GOOD_STATUS = /^(active|accepted|approved|verified|enabled)$/i;

/**
 * Whether it is a default that an account moves on from. Nearly all applications call the next step `active` or
 * `owner`.
 */
export const isFirstStep = (word: string): boolean =>
  /^(pending|invited|inactive|unverified|incomplete|member)$/i.test(word);

export const isOwnerRole = (word: string): boolean => /owner/i.test(word);

/** Whether it is a flag that makes a person an admin. */
export const isAdminFlag = (column: Column): boolean =>
  isFlag(column) && /^(is_)?(admin|super_?(user|admin)|staff)$/.test(wordsOf(column));

export interface Standing {
  /** `bars`: it must be off or null. `admits`: it must be on or set. `limits`: it is best left null. */
  readonly effect: 'bars' | 'admits' | 'limits' | 'status' | 'period start' | 'period end';
  /** Whether it takes a time, and else whether a yes or a no. */
  readonly form: 'time' | 'flag' | 'other';
}

function formOf(column: Column, isWholeFlag: boolean): Standing['form'] {
  const { kind } = column.type;
  if (isTimed(column) || (kind !== 'boolean' && /_(on|until|expires|start|end)$/.test(wordsOf(column)) && !isWholeFlag))
    return 'time';
  return kind === 'boolean' || (kind === 'integer' && isWholeFlag) ? 'flag' : 'other';
}

/** For a column of an account, a tenant or a membership. */
export function standingOf(column: Column): Standing | undefined {
  const name = wordsOf(column);
  if (column.generated || column.type.dimensions.length > 0) return undefined;
  const form = formOf(column, !isInForeignKey(column) && !/_(id|by|on|until|expires)$/.test(name));
  // Beside an address, `state` is a place.
  if (['', 'account', 'membership', 'subscription'].includes(statusPrefix(column) ?? '?'))
    return { effect: 'status', form };
  if (BARS.test(name)) return { effect: 'bars', form };
  // `ldap_enabled` is a setting, which its default decides.
  const isSetting = column.default && /(^|_)(enabled|active)(_|$)/.test(name) && !OWN_SWITCH.test(name);
  if (ADMITS.test(name) && !isSetting && !/^last_|phone/.test(name)) return { effect: 'admits', form };
  return LIMITS.test(name) ? { effect: 'limits', form } : undefined;
}

/** For a column of a subscription. */
export function subscriptionStandingOf(column: Column): Standing | undefined {
  const name = wordsOf(column);
  if (column.generated || isInForeignKey(column)) return undefined;
  const form = formOf(column, /^is_|_at_period_end$/.test(name));
  if (['', 'subscription', 'stripe'].includes(statusPrefix(column) ?? '?')) return { effect: 'status', form };
  if (ENDS_SUBSCRIPTION.test(name)) return { effect: 'bars', form };
  if (form === 'flag') return /^(is_)?active$|auto_renew/.test(name) ? { effect: 'admits', form } : undefined;
  const effect = PERIOD_END.test(name) ? 'period end' : PERIOD_START.test(name) ? 'period start' : undefined;
  return effect && (form === 'time' || column.type.kind === 'integer') ? { effect, form: 'time' } : undefined;
}

/** The columns that hold an account's own address, in any form. */
export const ownEmailsOf = (table: Table): Column[] =>
  columnsCalled(table, /^((normali[sz]ed|canonical)_)?email(_(normali[sz]ed|canonical|lower))?$/).filter(
    ({ generated }) => !generated,
  );

/** The columns that name a row of a roles table, each with whether it is a label for people to read. */
export const roleNamesOf = (roles: Table): { column: Column; isLabel: boolean }[] =>
  columnsCalled(roles, /^(role_)?(name|title|label|slug|key|code)$|^role$/)
    .filter(({ type }) => type.kind === 'text' || type.kind === 'enum')
    .map((column) => ({ column, isLabel: /name|title|label/.test(wordsOf(column)) }));

/** Whether the value makes its row an owner's or an admin's. */
export function givesPower(column: Column, value: unknown): boolean {
  const isPowerful = (text: string): boolean => POWERS.some((power) => power.test(text));
  if (isFlag(column)) return Boolean(value) && isPowerful(wordsOf(column).replace(/^is_/, ''));
  return /(^|_)(roles?|permissions?|access|level|type|kind)$/.test(wordsOf(column)) && isPowerful(String(value));
}

/** Better Auth's subscriptions have an organization's id or a user's in `reference_id`, which is no foreign key. */
export function subscriberKeyOf(table: Table, tenant: Table | undefined, users: Table): ForeignKey | undefined {
  const column = columnCalled(table, /^reference_id$/);
  const target = tenant && endsIn(tenant, ['organization']) ? tenant : users;
  const id = column && !typeColumnOf(column) && table.foreignKeys.length === 0 && idFitting(column, target);
  return id ? { table, columns: [column], target, targetColumns: [id], enforced: false } : undefined;
}
