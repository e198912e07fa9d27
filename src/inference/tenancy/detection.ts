// Finds the tenant and its members from keys and names, where the user has not said.
import { wordsOf } from '../../meaning/names.js';
import { isRequired, isSelfReference, isUniqueOver, looseName } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggestion.js';
import type { TenantNames } from '../../values/core/scope.js';
import { columnCalled, endsIn, holdsPeople, roleOf, singularOf } from '../table-names.js';
import { type Members, Tenancy } from './tenancy.js';

const TENANT_NOUNS = ['organization', 'organisation', 'org', 'workspace', 'tenant', 'team', 'company'];
/** These are tenants only where much of the schema hangs on them. */
const POSSIBLE_TENANT_NOUNS =
  'project app application account site store shop space business school clinic household merchant partner'.split(' ');
/** People are linked to these as members are to a tenant, but nothing belongs to one. */
const GRANTED_NOUNS = ['role', 'permission', 'tag', 'skill', 'badge', 'interest', 'language'];
/** What people do with each other's rows. */
const SOCIAL_NOUNS = (
  'comment reply like reaction vote follow follower friend friendship mention review rating answer favorite favourite ' +
  'bid order purchase booking reservation enrollment enrolment attendee participant member membership'
).split(' ');

/** The shares of the linked tables that must lead to a tenant: with a telling name, and without. */
const SHARE_IF_NAMED = 0.15;
const SHARE_OTHERWISE = 0.4;

/** An OAuth client is named on the rows that were made through it, and owns none. */
const isPossibleTenant = (table: Table): boolean =>
  endsIn(table, POSSIBLE_TENANT_NOUNS) && !columnCalled(table, /^redirect_ur[il]s?$/);

function membersIn(table: Table, tenant: Table): Members | undefined {
  const toTenant = new Tenancy(tenant).directKeyOf(table);
  const rank = (key: ForeignKey): number =>
    2 * Number(/(^|_)(user|profile|person|member|account)$/.test(roleOf(key)) && !/_by/.test(roleOf(key))) +
    Number(isRequired(key));
  const [toPerson] = table.foreignKeys
    .filter((key) => key !== toTenant && !isSelfReference(key) && holdsPeople(key.target))
    .sort((a, b) => rank(b) - rank(a));
  return toTenant && toPerson && { table, toTenant, toPerson };
}

function looksLikeMembers({ table, toTenant, toPerson }: Members): boolean {
  const name = wordsOf(table);
  if (!isRequired(toTenant) || /invit|request|session|log|event|usage|limit/.test(name)) return false;
  if (endsIn(table, ['member', 'membership', 'collaborator', 'staff', 'employee'])) return true;
  const parts = [toTenant, toPerson].flatMap((key) => [singularOf(key.target), roleOf(key)]);
  const isBothNames = name
    .split('_')
    .every((word) => /^(to|on|in)$/.test(word) || parts.some((part) => word.startsWith(part.replace(/y$/, ''))));
  const hasRole = columnCalled(table, /^(role|role_id|roles)$/) !== undefined;
  return isBothNames || (hasRole && isUniqueOver(table, [...toTenant.columns, ...toPerson.columns]));
}

function findMembers(tables: readonly Table[], tenant: Table): Members | undefined {
  if (holdsPeople(tenant)) return undefined;
  const pointing = tables.filter(({ foreignKeys }) => foreignKeys.some(({ target }) => target.id === tenant.id));
  return pointing
    .flatMap((table) => membersIn(table, tenant) ?? [])
    .filter(looksLikeMembers)
    .sort(
      (a, b) => a.table.foreignKeys.length - b.table.foreignKeys.length || a.table.name.length - b.table.name.length,
    )[0];
}

/** Of an organization and its workspaces, the tenant is the one that more tables name. */
function weigh(tables: readonly Table[], tenancy: Tenancy): { tenancy: Tenancy; reach: number; score: number } {
  const reach = tables.filter((table) => tenancy.routesOf(table).length > 0).length;
  return { tenancy, reach, score: reach + 2 * tables.filter((table) => tenancy.directKeyOf(table)).length };
}

function isSocial(tables: readonly Table[], people: Tenancy): boolean {
  const meets = ({ foreignKeys }: Table): boolean =>
    foreignKeys.some(({ target }) => people.isTenant(target)) &&
    foreignKeys.filter((key) => !isSelfReference(key) && (people.isTenant(key.target) || people.binds(key))).length > 1;
  return tables.some((table) => endsIn(table, SOCIAL_NOUNS) && meets(table));
}

function findTenant(tables: readonly Table[]): Table | undefined {
  const targets = new Set(tables.flatMap(({ foreignKeys }) => foreignKeys.map(({ target }) => target.id)));
  const linked = tables.filter(({ id, foreignKeys }) => foreignKeys.length > 0 || targets.has(id));
  const best = (candidates: readonly Tenancy[]): Tenancy | undefined =>
    candidates
      .map((tenancy) => weigh(linked, tenancy))
      .filter(({ tenancy: { tenant }, reach }) => {
        const share = endsIn(tenant, TENANT_NOUNS) ? SHARE_IF_NAMED : SHARE_OTHERWISE;
        return reach > 0 && reach >= share * (linked.length - 1);
      })
      .sort((a, b) => b.score - a.score)[0]?.tenancy;

  // The teams of a league meet each other, as tenants do not.
  const playsAway = ({ id }: Table): boolean =>
    linked.some(({ foreignKeys }) =>
      foreignKeys.some((key) => key.target.id === id && /^(away|opponent)/.test(roleOf(key))),
    );
  const parents = tables.filter(({ id }) => targets.has(id));
  const groups = parents
    .filter((table) => !holdsPeople(table) && !playsAway(table) && !endsIn(table, GRANTED_NOUNS))
    .map((table) => new Tenancy(table, findMembers(linked, table)))
    .filter(({ tenant, members }) => members || endsIn(tenant, TENANT_NOUNS) || isPossibleTenant(tenant));
  const people = best(parents.filter(holdsPeople).map((table) => new Tenancy(table)));
  const personal = people && !isSocial(linked, people) ? people : undefined;
  // A person's own projects are not tenants, unless others can join them.
  const isOwned = ({ tenant, members }: Tenancy): boolean =>
    !members && !endsIn(tenant, TENANT_NOUNS) && personal?.directKeyOf(tenant) !== undefined;
  return (best(groups.filter((group) => !isOwned(group))) ?? personal)?.tenant;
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
  const members = membersIn(table, tenant) ?? anyMembersIn(table, tenant);
  if (members) return new Tenancy(tenant, members);
  throw invalid(`members names "${table.id}", which needs a key to "${tenant.id}" and one to a table of people.`);
}

/** For a members table that the user named, whose people may be called anything. */
function anyMembersIn(table: Table, tenant: Table): Members | undefined {
  const toTenant = new Tenancy(tenant).directKeyOf(table);
  const others = table.foreignKeys.filter((key) => key.target.id !== tenant.id && !isSelfReference(key));
  const toPerson = others.find(isRequired) ?? others[0];
  return toTenant && toPerson && { table, toTenant, toPerson };
}

const found = new WeakMap<LiveRegistry, Map<string, { tenancy: Tenancy | undefined }>>();

/** Nothing for a schema without tenants, such as a blog's. */
export function tenancyOf(registry: LiveRegistry, names: TenantNames): Tenancy | undefined {
  const byNames = entry(found, registry, () => new Map());
  return entry(byNames, `${names.tenant}\0${names.members}`, () => ({ tenancy: detect(registry, names) })).tenancy;
}

/** Fails for a `tenant` or `members` that is wrong, whether or not a row would come to need it. */
export function assertTenantNames(registry: LiveRegistry, names: TenantNames): void {
  if (names.tenant || names.members) tenancyOf(registry, names);
}
