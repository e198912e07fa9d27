// The filters that `fill` and a demo add to a seeder's, and at the end, their two policies.
import { holdsIdentity } from '../../schema/keys.js';
import { lazy } from '../../support/collections.js';
import type { Call } from './call.js';
import type { Filter, Narrowing, Policy } from './choice.js';
import { attemptAt, preferringTenant, SEEDER } from './policies.js';
import { Pool } from './pool.js';
import type { Key } from './store.js';

/** After a unique key has refused this many draws, a row stops preferring some parents. */
const DRAWS_OF_PREFERRED = 3;
/** How many values of a shared column the rows are spread over. */
const MOST_SHARED_VALUES = 8;

/** A few tenants get most of the rows. */
const largeTenant = preferringTenant('a large tenant', (choice, { fill }) =>
  attemptAt(choice) < DRAWS_OF_PREFERRED ? fill!.favouredTenant(choice.draft, attemptAt(choice)) : undefined,
);

/** A demo's row goes in the tenant that it is meant for, and never in one that was there before. */
const demoTenant = preferringTenant(
  "the demo's tenant",
  ({ draft }, { fill }) => fill!.favouredTenant(draft, 0),
  'must',
);

/** The last answer for each pool. It holds until the pool or the demo's rows grow. */
const ownRows = new WeakMap<Pool, { keys: readonly Key[]; size: number; narrowings: readonly Narrowing[] }>();

function ownRowsAmong(pool: Pool, keys: readonly Key[]): readonly Narrowing[] {
  const known = ownRows.get(pool);
  if (known?.keys === keys && known.size === pool.size) return known.narrowings;
  // A sampled pool may hold only a few of the demo's rows, and those few would get all the children.
  const entries = pool.isSample ? [] : keys.flatMap((own) => pool.matching(own).entries).sort((a, b) => a - b);
  const list = { entries, widest: keys.length };
  const readPool = lazy(() => new Pool(pool.columns, { keys }));
  const narrowings: Narrowing[] = [{ name: "the demo's own", strength: 'must', list, readPool }];
  ownRows.set(pool, { keys, size: pool.size, narrowings });
  return narrowings;
}

/** A demo's rows name its own people and tenants, and none that were there before. */
const demoRows: Filter<Call> = ({ key, pool, source }, { fill }) => {
  const keys = source === 'stored' && holdsIdentity(key) ? fill!.demo!.ownRowsIn(key.target) : undefined;
  return keys && ownRowsAmong(pool, keys);
};

/** Each of a demo's parents gets children. */
const inTurn: Filter<Call> = (choice, { fill }) => {
  const turn = attemptAt(choice) === 0 ? fill!.demo!.turnOf(choice.draft, choice.key) : undefined;
  return turn === undefined ? [] : [{ name: 'in turn', strength: 'prefer', turn }];
};

/** The login gets its share of the rows, and none that would change who it is or what it may do. */
const login: Filter<Call> = (choice, { fill }) => {
  const { draft, key, pool, source } = choice;
  const share = source === 'stored' ? fill!.loginFor(draft, key) : undefined;
  if (!share) return undefined;
  const list = pool.matching(share.key);
  if (share.preference === 'either') return [];
  if (share.preference === 'yes')
    return attemptAt(choice) === 0 ? [{ name: 'the login', strength: 'prefer', list }] : [];
  return [
    {
      name: 'not the login',
      strength: share.preference === 'never' ? 'must' : 'prefer',
      passes: (at) => !list.entries.includes(at),
    },
  ];
};

/** Rows keep to a few parents, where tables further down need them to have one in common. */
const fewParents: Filter<Call> = (choice, { fill }) => {
  const { key, source } = choice;
  const isShared = key.columns.some((column) => fill!.sharedColumns.has(column));
  if (source !== 'stored' || (!isShared && !fill!.gathered.has(key))) return undefined;
  const spread = (size: number): number =>
    isShared ? Math.min(MOST_SHARED_VALUES, Math.ceil(Math.sqrt(size))) : Math.ceil(size / 4);
  return attemptAt(choice) < DRAWS_OF_PREFERRED ? [{ name: 'one of a few', strength: 'prefer', spread }] : [];
};

/** In `fill`, no table grows past its count for the sake of another. */
export const FILL: Policy<Call> = {
  source: 'stored',
  filters: [...SEEDER.filters, largeTenant, login, fewParents],
  addsParents: false,
};

export const DEMO: Policy<Call> = { ...FILL, filters: [...SEEDER.filters, demoTenant, demoRows, login, inTurn] };
