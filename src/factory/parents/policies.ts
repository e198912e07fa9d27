// The filters on a key's parents, and at the end, which of them `build`, `create` and a seeder use. `choice.ts` explains the terms.
import { isGuessed } from '../../meaning/guessed-links.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Level } from '../../meaning/tenants/hierarchy.js';
import { isInForeignKey, isRequired, isSelfReference, isUniqueOver, plainUniqueKeys } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import type { Ancestor } from './ancestor-facts.js';
import type { Call } from './call.js';
import type { Choice, Filter, LinkRequest, Narrowing, Policy } from './choice.js';
import { isOpen, isUsedBySibling, keyOf, knownParts, knownValues, siblingsOf } from './key-values.js';
import { Pool } from './pool.js';

/** After a CHECK has refused this many parents, it is taken to forbid those that agree with the row's other parents. */
const DRAWS_IN_AGREEMENT = 16;

export const attemptAt = ({ draft, key }: LinkRequest): number => draft.attempt(key.columns.at(-1)!);

/** Whether a CHECK has refused so many of the key's parents that it need no longer agree with the row's others. */
export const checkForbidsAgreement = ({ draft, key }: LinkRequest): boolean =>
  draft.attempts !== undefined &&
  key.columns.some(
    (column) =>
      draft.attempt(column) > DRAWS_IN_AGREEMENT &&
      draft.plan.constraints.checks.some(({ columns }) => columns.includes(column)),
  );

/** Whether the key is one side of a join table's pair. */
const joinsRows = memoized(({ table, columns }: ForeignKey): boolean => {
  const isPair = (parts: readonly Column[]): boolean =>
    parts.length > columns.length && parts.every(isInForeignKey) && columns.every((column) => parts.includes(column));
  return !isUniqueOver(table, columns) && (tableMeaningOf(table).isLink || plainUniqueKeys(table).some(isPair));
});

/** Whether a seeder's join table may take this key's parent from another tenant, since it cannot add one in its own. */
export function mayCrossTenants(key: ForeignKey, { run, fill, ancestry }: Call): boolean {
  return (
    run !== undefined &&
    !fill &&
    joinsRows(key) &&
    (run.hasSeeder(key.target) || ancestry.hierarchy.tenancy!.isTenant(key.target))
  );
}

/** The parent agrees with the columns of the key that the row already has, as from another key. */
export const sharedColumn: Filter<Call | undefined> = ({ draft, key, pool }, call) => {
  const known = knownParts(draft, key);
  if (!known) return undefined;
  const readPool = call && (() => call.pools.having(key, knownValues(key, known)));
  return [{ name: 'shared column', strength: 'must', list: pool.matching(known), ...(readPool && { readPool }) }];
};

type Hold = Pick<Narrowing, 'strength' | 'isWaivable' | 'onIgnored'>;

/** The entries under an ancestor. */
function under(
  { draft, key, pool, source }: Choice,
  { ancestry, pools }: Call,
  top: Table,
  ancestor: Ancestor,
  name: string,
  { strength, isWaivable = false, onIgnored }: Hold,
): Narrowing {
  const readPool = (): Pool => {
    const values = source === 'stored' ? ancestry.valuesUnder(key.target, top, ancestor) : undefined;
    if (!values) pools.readWhole(key.target);
    return values ? pools.having(key, values) : pools.stored(draft, key);
  };
  return { name, strength, isWaivable, onIgnored, list: ancestry.entriesUnder(key, pool, top, ancestor), readPool };
}

/** Decides what happens if the ancestor has no parent for the key: one is made there, or the key looks elsewhere. */
function strengthUnder({ draft, key, source }: Choice, call: Call, { top, isTenant }: Level): Hold {
  const { run, fill, addsParents } = call;
  if (source === 'given') return { strength: 'prefer', isWaivable: addsParents };
  // A link that furrow only guessed may cross tenants, rather than leave the table short of rows.
  if (fill)
    return { strength: 'must', isWaivable: isGuessed(key) && isRequired(key), onIgnored: () => fill.onLeftTenant(key) };
  // A seeder makes a parent to keep a row in its tenant. For a nearer ancestor it takes one from elsewhere, with a
  // remark.
  if (source === 'made' || (isTenant && !mayCrossTenants(key, call))) return { strength: 'must' };
  const crossed = isTenant ? 'tenants' : `rows of "${top.id}"`;
  const remark = (): void =>
    run?.onRemark(`some rows of "${draft.table.id}" cross ${crossed}, which have too few of "${key.target.id}"`);
  return { strength: 'should', isWaivable: true, onIgnored: remark };
}

const sameAs = memoized(({ id }: Table): string => `same ${id}`);

/** The parent is in the same tenant as the row's other parents, and under any nearer ancestor that they have in common. */
const commonAncestor: Filter<Call> = (choice, call) => {
  const { draft, key } = choice;
  const levels = call.ancestry.levelsOf(draft, key);
  if (levels.length === 0) return undefined;
  const narrowings: Narrowing[] = [];
  for (const level of checkForbidsAgreement(choice) ? [] : levels) {
    const { top } = level;
    const ancestor = call.ancestry.decidedFor(draft, key, level);
    if (ancestor) narrowings.push(under(choice, call, top, ancestor, sameAs(top), strengthUnder(choice, call, level)));
  }
  return narrowings;
};

/**
 * A person must be a member of the row's tenant. No membership is added, so a tenant without members gets a non-member.
 */
const membership: Filter<Call> = (choice, call) => {
  const { draft, key, pool, source } = choice;
  if (source === 'made' || !call.personKeysOf(draft).includes(key)) return undefined;
  const tenant =
    checkForbidsAgreement(choice) || knownParts(draft, key) ? undefined : call.ancestry.tenantFor(draft, key);
  if (!tenant) return [];
  const readPool = (): Pool => new Pool(key.targetColumns, { keys: call.memberships!.peopleOf(tenant) });
  const list = call.memberships!.entriesOf(tenant, pool);
  return [
    {
      name: 'member',
      strength: source === 'given' ? 'prefer' : 'should',
      isWaivable: call.addsParents,
      list,
      readPool,
    },
  ];
};

/**
 * Two keys to the same table get different parents. `fill` makes no new parent for this, unless the keys share an
 * ancestor.
 */
const sibling: Filter<Call | undefined> = ({ draft, key, pool, source }, call) => {
  if (siblingsOf(key).length === 0) return undefined;
  const mayRepeat = source === 'given' || (call?.fill !== undefined && call.ancestry.levelsOf(draft, key).length === 0);
  const passes = (at: number): boolean =>
    !isUsedBySibling(draft, key, (value, i) => pool.same(i, value, pool.value(at, i)));
  return [{ name: "not a sibling key's", strength: mayRepeat ? 'should' : 'must', passes }];
};

function roomUnder(
  { draft, key, pool }: Choice,
  call: Call,
  { top, isTenant, partners }: Level,
): Narrowing | undefined {
  const { ancestry, pools, fill } = call;
  const isWanted = (other: ForeignKey): boolean =>
    isRequired(other) && !isSelfReference(other) && other.target.id !== top.id && isOpen(draft, other);
  const parents = partners.filter(isWanted);
  const people = isTenant ? call.personKeysOf(draft).filter(isWanted).length : 0;
  if (parents.length + people === 0) return undefined;
  const ancestors = ancestry.ancestorsIn(key, pool, top);
  const hasEnough = (other: ForeignKey, ancestor: Ancestor): boolean => {
    const supply = pools.stored(draft, other);
    if (supply.isSample || supply.beganEmpty) return true;
    const needed = parents.reduce(
      (sum, { target }) => sum + Number(target === other.target),
      Number(key.target === other.target),
    );
    return ancestry.entriesUnder(other, supply, top, ancestor).entries.length >= needed;
  };
  // The entries that are tried are often all in one tenant.
  let refused: string | undefined;
  const passes = (at: number): boolean => {
    const ancestor = ancestors[at];
    if (!ancestor || ancestor.text === refused) return !ancestor;
    const hasRoom =
      parents.every((other) => hasEnough(other, ancestor)) &&
      (people === 0 || call.memberships!.peopleOf(ancestor, ancestors).length >= people);
    if (!hasRoom) refused = ancestor.text;
    return hasRoom;
  };
  return {
    name: `${top.id} with the other parents`,
    strength: 'prefer',
    isWaivable: fill !== undefined || joinsRows(key),
    passes,
  };
}

/** The key that decides an ancestor picks one under which the row's other keys can find parents. */
const roomForOthers: Filter<Call> = (choice, call) => {
  const { draft, key, source } = choice;
  const levels = call.ancestry.levelsOf(draft, key);
  if (source !== 'stored' || levels.length === 0) return undefined;
  const narrowings: Narrowing[] = [];
  for (const level of levels) {
    const room = call.ancestry.decidedFor(draft, key, level) ? undefined : roomUnder(choice, call, level);
    if (room) narrowings.push(room);
  }
  return narrowings;
};

/** A filter for the key that decides the row's tenant, which prefers the one that `choose` gives. */
export function preferringTenant(
  name: string,
  choose: (choice: Choice, call: Call) => Ancestor | undefined,
  strength: Narrowing['strength'] = 'prefer',
): Filter<Call> {
  return (choice, call) => {
    const { draft, key, source } = choice;
    const { ancestry, fill } = call;
    const [level] = fill ? ancestry.hierarchy.levelsOf(key) : ancestry.levelsOf(draft, key);
    if (source !== 'stored' || !level?.isTenant || isSelfReference(key)) return undefined;
    const tenant = knownParts(draft, key) || ancestry.decidedFor(draft, key, level) ? undefined : choose(choice, call);
    return tenant ? [under(choice, call, level.top, tenant, name, { strength })] : [];
  };
}

/** Where the user names a person, the row goes to one of that person's tenants. */
const namedPerson = preferringTenant("a named person's tenant", (choice, call) => {
  const { draft } = choice;
  const isNamed = ({ columns }: ForeignKey): boolean =>
    columns.every((column) => (draft.isPreset(column) || draft.cell(column).kind === 'constant') && draft.own(column));
  const named = call.personKeysOf(draft).find(isNamed);
  const person = named && keyOf(draft, named);
  const tenants = person ? call.memberships!.tenantsOf(person) : [];
  return tenants.length > 0 ? draft.random('tenant', attemptAt(choice)).pick(tenants) : undefined;
});

/** `build` and `stub` choose only among the rows that were given to `recycle`. */
export const BUILD: Policy<undefined> = { source: undefined, filters: [sharedColumn, sibling], addsParents: false };

/** `create` and `load` make one parent, which the call's whole graph shares. */
export const CREATE: Policy<Call> = {
  source: 'made',
  filters: [sharedColumn, commonAncestor, membership, sibling],
  addsParents: true,
};

/** A seeder draws from the rows that are there, and makes a parent only if there is none. */
export const SEEDER: Policy<Call> = {
  source: 'stored',
  filters: [...CREATE.filters, roomForOthers, namedPerson],
  addsParents: true,
};
