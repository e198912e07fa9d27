// Two parents of a row that lead to one table, as a card and a label both lead to a board, and should agree on it.
import { identityOf, isRequired, isSelfReference } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { isPlain } from '../keys.js';
import { endsIn, roleOf, words } from '../names.js';
import { holdsPeople } from '../tables/people.js';
import { CLASSES, REACTIONS, TRAITS } from '../words.js';
import { MOST_HOPS, type Tenancy } from './tenancy.js';

/** The keys from a row up to an ancestor. The first is the row's own. */
export type Path = readonly ForeignKey[];

/** Two paths from one table to the same one, through different keys. */
export type SharedAncestor = readonly [Path, Path];

/** People act on each other's rows, so they are an ancestor only of what is private to them. */
const ACTORS = words('author member membership employee staff agent admin actor player teacher seller profile');
const PRIVATE_THINGS = words('address method cart wallet order invoice subscription payment device session passkey');
const OWNER = /(^|_)(user|owner|buyer|customer|profile|member|person|account)$/;
/** Many rows use one of these, wherever they are. */
const REUSED = words('template file image asset address');
/** What a row was copied from, or leads on to, is meant to be elsewhere. */
const ELSEWHERE = /(^|_)(source|target|origin(al)?|destination|template|copied|cloned|forked|other|referr\w+)(_|$)/;
/** The two sides of a transfer have different holders. */
const HOLDERS = words('customer client account holder company bank');

const keyIn = (path: Path): ForeignKey => path[0]!;
const topOf = (path: Path): Table => path.at(-1)!.target;

function holdsWholeKey({ target, targetColumns }: ForeignKey): boolean {
  const identity = identityOf(target);
  return identity.length > 0 && identity.every((column) => targetColumns.includes(column));
}

export class SharedAncestors {
  private readonly byTable = new Map<Table, readonly SharedAncestor[]>();
  private readonly paths = new Map<ForeignKey, Map<Table, Path>>();

  constructor(private readonly tenancy: Tenancy | undefined) {}

  /** The nearest that each two of the table's keys have, unless that is the tenant, which they agree on anyway. */
  of(table: Table): readonly SharedAncestor[] {
    return entry(this.byTable, table, () => {
      const keys = table.foreignKeys.filter((key) => this.mayAgree(key));
      return keys.flatMap((key, i) => keys.slice(i + 1).flatMap((other) => this.between(key, other)));
    });
  }

  isActor(table: Table): boolean {
    return holdsPeople(table) || endsIn(table, ACTORS) || table.id === this.tenancy?.members?.table.id;
  }

  private mayAgree(key: ForeignKey): boolean {
    const { tenancy } = this;
    if (isSelfReference(key) || ELSEWHERE.test(roleOf(key))) return false;
    // A key that may leave the tenant cannot agree on anything in it.
    const leadsToTenant = tenancy && (tenancy.isTenant(key.target) || tenancy.routesOf(key.target).length > 0);
    return !leadsToTenant || tenancy.binds(key);
  }

  private between(one: ForeignKey, other: ForeignKey): SharedAncestor[] {
    const covers = (wide: ForeignKey, key: ForeignKey): boolean =>
      key.columns.every((column) => wide.columns.includes(column));
    if (one.target === other.target && (covers(one, other) || covers(other, one))) return [];
    const [own, theirs] = [this.pathsFrom(one), this.pathsFrom(other)];
    const all = [...own].flatMap(([top, path]): SharedAncestor[] =>
      theirs.has(top) ? [[path, theirs.get(top)!]] : [],
    );
    // Two keys to one table name two rows of it.
    const shared = all.filter(([path]) => path.length > 1 || one.target !== other.target);
    const isAbove = (top: Table, [path]: SharedAncestor): boolean =>
      topOf(path) !== top && topOf(path).foreignKeys.some((key) => isRequired(key) && this.pathsFrom(key).has(top));
    const isKept = (pair: SharedAncestor): boolean => this.tenancy?.isTenant(topOf(pair[0])) || this.isExpected(pair);
    const kept = shared.filter(isKept);
    return kept.filter(
      (pair) =>
        !this.tenancy?.isTenant(topOf(pair[0])) &&
        !kept.some((lower) => isAbove(topOf(pair[0]), lower)) &&
        !isEnforced(pair),
    );
  }

  private isExpected(pair: SharedAncestor): boolean {
    const [{ table, target }, top] = [keyIn(pair[0]), topOf(pair[0])];
    const direct = pair.find((path) => path.length === 1);
    const areSiblings = target === keyIn(pair[1]).target;
    if (!pair.every((path) => holdsWholeKey(path.at(-1)!))) return false;
    if (this.isActor(top)) {
      const isPrivate = (path: Path): boolean =>
        OWNER.test(roleOf(path.at(-1)!)) && path.slice(1).every((key) => endsIn(key.table, PRIVATE_THINGS));
      return !areSiblings && !endsIn(table, REACTIONS) && pair.every(isPrivate);
    }
    if (endsIn(top, HOLDERS) && (areSiblings || endsIn(table, REACTIONS))) return false;
    if (endsIn(top, [...TRAITS, ...REUSED])) return false;
    if (!direct) return !endsIn(top, CLASSES);
    const isOnly = table.foreignKeys.every((key) => key.target !== top || key.columns.includes(direct[0]!.columns[0]!));
    return isPlain(keyIn(direct)) || (isOnly && isRequired(keyIn(direct)));
  }

  /** The shortest way to each table that every parent through the key is sure to lead to. */
  private pathsFrom(first: ForeignKey): Map<Table, Path> {
    return entry(this.paths, first, () => {
      const found = new Map<Table, Path>([[first.target, [first]]]);
      for (const [table, path] of found) {
        if (path.length >= MOST_HOPS || this.isActor(table)) continue;
        const keys = table.foreignKeys.filter((key) => isRequired(key) && !ELSEWHERE.test(roleOf(key)));
        const rank = (key: ForeignKey): number => 2 * Number(isPlain(key)) + Number(OWNER.test(roleOf(key)));
        for (const key of keys.sort((a, b) => rank(b) - rank(a)))
          if (!found.has(key.target) && key.target !== first.table) found.set(key.target, [...path, key]);
      }
      return found;
    });
  }
}

/** Whether both keys hold the ancestor's key in the same columns of the row, so that they cannot differ. */
function isEnforced([one, other]: SharedAncestor): boolean {
  const holding = (path: Path): unknown[] =>
    identityOf(topOf(path)).map((id) =>
      path.reduceRight((column, key) => key.columns[key.targetColumns.indexOf(column)]!, id),
    );
  const theirs = holding(other);
  return holding(one).every((column, i) => column !== undefined && column === theirs[i]);
}
