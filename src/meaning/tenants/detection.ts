// Finds the tenant and its members from keys and names, where the user has not said.
import { requiredPath } from '../../schema/graph.js';
import { isRequired, isSelfReference, isUniqueOver, looseName } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { entry, memoized } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggestion.js';
import type { TenantNames } from '../../values/core/scope.js';
import { namesActor } from '../keys.js';
import { columnCalled, endsIn, nounOf, roleOf, singular, words, wordsOf } from '../names.js';
import { accountTablesIn, holdsPeople } from '../tables/people.js';
import { CLASSES, MEMBERS, SOCIAL, TENANTS, TRAITS } from '../words.js';
import { splitterOf } from './distribution.js';
import { Hierarchy } from './hierarchy.js';
import { type Members, Tenancy } from './tenancy.js';

/** These are tenants only if much of the schema depends on them. */
const POSSIBLE_TENANT_NOUNS = words(
  'project app application account site store shop space business school clinic household merchant partner',
);
/** The shares of the linked tables that must lead to a tenant: with a telling name, and without. */
const SHARE_IF_NAMED = 0.15;
const SHARE_OTHERWISE = 0.4;

/** An OAuth client is named on the rows that were made through it, and owns none. */
const isPossibleTenant = (table: Table): boolean =>
  endsIn(table, POSSIBLE_TENANT_NOUNS) && !columnCalled(table, /^redirect_ur[il]s?$/);

/** `isPeople` says which tables a member may be a row of. */
function membersIn(table: Table, tenant: Table, isPeople: (table: Table) => boolean): Members | undefined {
  const toTenant = new Tenancy(tenant).directKeyOf(table);
  const rank = (key: ForeignKey): number =>
    2 * Number(/(^|_)(user|profile|person|member|account)$/.test(roleOf(key)) && !namesActor(key)) +
    Number(isRequired(key));
  const [toPerson] = table.foreignKeys
    .filter((key) => key !== toTenant && !isSelfReference(key) && isPeople(key.target))
    .sort((a, b) => rank(b) - rank(a));
  return toTenant && toPerson && { table, toTenant, toPerson };
}

function looksLikeMembers({ table, toTenant, toPerson }: Members): boolean {
  const name = wordsOf(table);
  // `event_members` are the members of an event, and `member_events` a log.
  const isRecord =
    /(^|_)(invit[a-z]*|request|session|log|event|usage|limit)s?(_|$)/.test(name) && !endsIn(table, MEMBERS);
  if (!isRequired(toTenant) || isRecord) return false;
  if (endsIn(table, MEMBERS)) return true;
  const parts = [toTenant, toPerson].flatMap((key) => [nounOf(key.target), roleOf(key)]);
  const isBothNames = name
    .split('_')
    .every((word) => /^(to|on|in)$/.test(word) || parts.some((part) => singular(word).startsWith(part)));
  const hasRole = columnCalled(table, /^(role|role_id|roles)$/) !== undefined;
  return isBothNames || (hasRole && isUniqueOver(table, [...toTenant.columns, ...toPerson.columns]));
}

const accountIdsIn = memoized((tables: readonly Table[]) => new Set(accountTablesIn(tables).map(({ id }) => id)));

function findMembers(tables: readonly Table[], tenant: Table): Members | undefined {
  if (holdsPeople(tenant)) return undefined;
  const accounts = accountIdsIn(tables);
  const pointing = tables.filter(({ foreignKeys }) => foreignKeys.some(({ target }) => target.id === tenant.id));
  return pointing
    .flatMap((table) => membersIn(table, tenant, ({ id }) => accounts.has(id)) ?? [])
    .filter(looksLikeMembers)
    .sort(
      (a, b) => a.table.foreignKeys.length - b.table.foreignKeys.length || a.table.name.length - b.table.name.length,
    )[0];
}

/** Of several that qualify, the tenant is the one that more tables name. */
function weigh(tables: readonly Table[], tenancy: Tenancy): { tenancy: Tenancy; reach: number; score: number } {
  const reach = tables.filter((table) => tenancy.routesOf(table).length > 0).length;
  return { tenancy, reach, score: reach + 2 * tables.filter((table) => tenancy.directKeyOf(table)).length };
}

/** Whether those who sign in belong to one of its rows each, and so do the rows of a good part of the schema. */
function ownsAccounts(tables: readonly Table[], table: Table): boolean {
  const pointing = tables.filter(
    (other) => other !== table && other.foreignKeys.some(({ target }) => target.id === table.id),
  );
  const isWidespread = pointing.length >= Math.max(3, SHARE_OTHERWISE * (tables.length - 1));
  return isWidespread && !endsIn(table, CLASSES) && pointing.some(({ id }) => accountIdsIn(tables).has(id));
}

function isSocial(tables: readonly Table[], people: Tenancy): boolean {
  const meets = ({ foreignKeys }: Table): boolean =>
    foreignKeys.some(({ target }) => people.isTenant(target)) &&
    foreignKeys.filter((key) => !isSelfReference(key) && (people.isTenant(key.target) || people.binds(key))).length > 1;
  return tables.some((table) => endsIn(table, SOCIAL) && meets(table));
}

function findTenant(tables: readonly Table[]): Table | undefined {
  const targets = new Set(tables.flatMap(({ foreignKeys }) => foreignKeys.map(({ target }) => target.id)));
  const linked = tables.filter(({ id, foreignKeys }) => foreignKeys.length > 0 || targets.has(id));
  const splitter = splitterOf(tables);
  const best = (candidates: readonly Tenancy[]): Tenancy | undefined =>
    candidates
      .map((tenancy) => weigh(linked, tenancy))
      .filter(({ tenancy: { tenant }, reach }) => {
        const share = endsIn(tenant, TENANTS) || tenant.id === splitter?.id ? SHARE_IF_NAMED : SHARE_OTHERWISE;
        return reach > 0 && reach >= share * (linked.length - 1);
      })
      .sort((a, b) => b.score - a.score)[0]?.tenancy;

  // Such as the teams of a league: a match has keys to two of them, which does not happen with tenants.
  const isOpponent = ({ id }: Table): boolean =>
    linked.some(({ foreignKeys }) =>
      foreignKeys.some((key) => key.target.id === id && /^(away|opponent)/.test(roleOf(key))),
    );
  const parents = tables.filter(({ id }) => targets.has(id));
  const groups = parents
    .filter((table) => !holdsPeople(table) && !isOpponent(table) && !endsIn(table, TRAITS))
    .map((table) => new Tenancy(table, findMembers(linked, table)))
    .filter(
      ({ tenant, members }) =>
        members || endsIn(tenant, TENANTS) || isPossibleTenant(tenant) || ownsAccounts(linked, tenant),
    );
  const people = best(parents.filter(holdsPeople).map((table) => new Tenancy(table)));
  const personal = people && !isSocial(linked, people) ? people : undefined;
  // A person's own projects are not tenants, unless others can join them.
  const isOwned = ({ tenant, members }: Tenancy): boolean =>
    !members && !endsIn(tenant, TENANTS) && personal?.directKeyOf(tenant) !== undefined;
  const split = splitter && best([new Tenancy(splitter, findMembers(linked, splitter))]);
  // People who follow each other are no tenants, however their rows are stored.
  const bySplit = split?.isPersonal && isSocial(linked, split) ? undefined : split;
  const found = bySplit ?? best(groups.filter((group) => !isOwned(group))) ?? personal;
  // People reach a workspace that has no members through the organization that has.
  const grantsAccess = (outer: Tenancy): boolean =>
    outer.members !== undefined && requiredPath(found!.tenant, outer.tenant) !== undefined;
  const isInner = found && !found.members && !found.isPersonal && !ownsAccounts(linked, found.tenant);
  return ((isInner && groups.find(grantsAccess)) || found)?.tenant;
}

function tableNamed(registry: LiveRegistry, name: string, option: string): Table {
  const { tables, declared } = registry;
  const exported = declared.exportNames.get(name);
  const found =
    (exported && registry.table(exported)) ??
    tables.find(({ id, dialect }) => id === name || `${dialect.defaultSchema}.${id}` === name) ??
    tables.find(({ id }) => looseName(id) === looseName(name));
  if (found) return found;
  const hint = didYouMean(name, [...declared.exportNames.keys(), ...tables.map(({ id }) => id)]);
  throw new FurrowError('UNKNOWN_TABLE', `${option} names "${name}", which is not a table of the database.${hint}`);
}

function detect(registry: LiveRegistry, names: TenantNames): Tenancy | undefined {
  if (names.tenant === false) return undefined;
  const tenant = names.tenant ? tableNamed(registry, names.tenant, 'tenant') : findTenant(registry.tables);
  if (!names.members)
    return tenant && new Tenancy(tenant, names.members === false ? undefined : findMembers(registry.tables, tenant));

  const table = tableNamed(registry, names.members, 'members');
  if (!tenant) throw invalid(`members names "${table.id}", but furrow finds no tenant. Set tenant too.`);
  const members = membersIn(table, tenant, holdsPeople) ?? membersIn(table, tenant, ({ id }) => id !== tenant.id);
  if (members) return new Tenancy(tenant, members);
  throw invalid(`members names "${table.id}", which needs a key to "${tenant.id}" and one to a table of people.`);
}

const hierarchies = new WeakMap<LiveRegistry, Map<string, Hierarchy>>();

/** The first use looks at every table. */
export function hierarchyOf(registry: LiveRegistry, names: TenantNames): Hierarchy {
  const byNames = entry(hierarchies, registry, () => new Map());
  return entry(byNames, `${names.tenant}\0${names.members}`, () => new Hierarchy(detect(registry, names)));
}

/** Undefined for a schema without tenants, such as a blog's. */
export const tenancyOf = (registry: LiveRegistry, names: TenantNames): Tenancy | undefined =>
  hierarchyOf(registry, names).tenancy;

/** Fails for a `tenant` or `members` that is wrong, whether or not a row would come to need it. */
export function assertTenantNames(registry: LiveRegistry, names: TenantNames): void {
  if (names.tenant || names.members) tenancyOf(registry, names);
}
