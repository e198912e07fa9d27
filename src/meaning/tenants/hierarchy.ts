// Two parents of a row that lead to one table, as a card and a label both lead to a board, and should agree on it.
import { identityOf, isRequired, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { entry, groupBy } from '../../support/collections.js';
import { isPlain } from '../keys.js';
import { endsIn, roleOf, words } from '../names.js';
import { holdsPeople } from '../tables/people.js';
import { CLASSES, REACTIONS, TRAITS } from '../words.js';
import { MOST_HOPS, type Tenancy } from './tenancy.js';

/** The keys from a row up to an ancestor. The first is the row's own. */
type Path = readonly ForeignKey[];

/** Two paths from one table to the same one, through different keys. */
export type CommonAncestor = readonly [Path, Path];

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

/** A table on which a key's parent must agree with the row's other parents. */
export interface Level {
  readonly top: Table;
  readonly isTenant: boolean;
  /** The row's other keys that lead there. */
  readonly partners: readonly ForeignKey[];
}

/** Which of a row's parents must have which ancestors in common. The tenant is one such ancestor, and the furthest. */
export class Hierarchy {
  private readonly byTable = new Map<Table, readonly CommonAncestor[]>();
  private readonly paths = new Map<Table, Map<string, Path>>();
  private readonly levels = new WeakMap<ForeignKey, readonly Level[]>();

  /** Without `hasNearer`, the tenant is the only level. */
  constructor(
    readonly tenancy: Tenancy | undefined,
    private readonly hasNearer = true,
  ) {}

  /** The tenant first. */
  levelsOf(key: ForeignKey): readonly Level[] {
    return this.levels.get(key) ?? entry(this.levels, key, () => this.findLevels(key));
  }

  /** The keys by which a row's ancestor in `top` is found: the first that is set. */
  routesOf(table: Table, top: Table): readonly ForeignKey[] {
    if (this.tenancy?.isTenant(top)) return this.tenancy.routesOf(table);
    return this.pathsUpFrom(table).get(top.id)?.slice(0, 1) ?? [];
  }

  /** The nearest common ancestor of each pair of the table's keys, unless that is the tenant. */
  commonAncestorsOf(table: Table): readonly CommonAncestor[] {
    return entry(this.byTable, table, () => {
      const keys = table.foreignKeys.filter((key) => this.hasNearer && this.mayAgree(key));
      return keys.flatMap((key, i) => keys.slice(i + 1).flatMap((other) => this.between(key, other)));
    });
  }

  private findLevels(key: ForeignKey): Level[] {
    const { tenancy } = this;
    const pairs = this.commonAncestorsOf(key.table).filter((pair) => pair.some((path) => keyIn(path) === key));
    const nearer = [...groupBy(pairs, ([path]) => topOf(path))].map(([top, some]) => ({
      top,
      isTenant: false,
      partners: some.flatMap((pair) => pair.map(keyIn)).filter((other) => other !== key),
    }));
    if (!tenancy?.binds(key)) return nearer;
    return [
      { top: tenancy.tenant, isTenant: true, partners: tenancy.keysOf(key.table).filter((other) => other !== key) },
      ...nearer,
    ];
  }

  private isActor(table: Table): boolean {
    return holdsPeople(table) || endsIn(table, ACTORS) || table.id === this.tenancy?.members?.table.id;
  }

  private mayAgree(key: ForeignKey): boolean {
    const { tenancy } = this;
    if (isSelfReference(key) || ELSEWHERE.test(roleOf(key))) return false;
    // A key that may leave the tenant cannot agree on anything in it.
    const leadsToTenant = tenancy && (tenancy.isTenant(key.target) || tenancy.routesOf(key.target).length > 0);
    return !leadsToTenant || tenancy.binds(key);
  }

  private between(one: ForeignKey, other: ForeignKey): CommonAncestor[] {
    const covers = (wide: ForeignKey, key: ForeignKey): boolean =>
      key.columns.every((column) => wide.columns.includes(column));
    if (one.target === other.target && (covers(one, other) || covers(other, one))) return [];
    const [own, theirs] = [this.pathsFrom(one), this.pathsFrom(other)];
    const all = [...own].flatMap(([top, path]): CommonAncestor[] =>
      theirs.has(top) ? [[path, theirs.get(top)!]] : [],
    );
    // Two keys to one table name two rows of it.
    const shared = all.filter(([path]) => path.length > 1 || one.target !== other.target);
    const isAbove = (top: Table, [path]: CommonAncestor): boolean =>
      topOf(path) !== top && topOf(path).foreignKeys.some((key) => isRequired(key) && this.pathsFrom(key).has(top));
    const isKept = (pair: CommonAncestor): boolean => this.tenancy?.isTenant(topOf(pair[0])) || this.isExpected(pair);
    const kept = shared.filter(isKept);
    return kept.filter(
      (pair) =>
        !this.tenancy?.isTenant(topOf(pair[0])) &&
        !kept.some((lower) => isAbove(topOf(pair[0]), lower)) &&
        !isEnforced(pair),
    );
  }

  private isExpected(pair: CommonAncestor): boolean {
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
    const paths = [...this.pathsUpFrom(first.target).values()].filter((path) =>
      path.every(({ target }) => target !== first.table),
    );
    return new Map(paths.map((path) => [topOf([first, ...path]), [first, ...path]]));
  }

  /** By the id of each table that a row is sure to lead to, its own included. */
  private pathsUpFrom(start: Table): Map<string, Path> {
    return entry(this.paths, start, () => {
      const found = new Map<string, Path>([[start.id, []]]);
      const rank = (key: ForeignKey): number => 2 * Number(isPlain(key)) + Number(OWNER.test(roleOf(key)));
      for (const path of found.values()) {
        const table = path.at(-1)?.target ?? start;
        if (path.length + 1 >= MOST_HOPS || this.isActor(table)) continue;
        const keys = table.foreignKeys.filter((key) => isRequired(key) && !ELSEWHERE.test(roleOf(key)));
        for (const key of keys.sort((a, b) => rank(b) - rank(a))) entry(found, key.target.id, () => [...path, key]);
      }
      return found;
    });
  }
}

/** Whether both keys hold the ancestor's key in the same columns of the row, so that they cannot differ. */
function isEnforced([one, other]: CommonAncestor): boolean {
  const holding = (path: Path): unknown[] =>
    identityOf(topOf(path)).map((id) =>
      path.reduceRight((column, key) => key.columns[key.targetColumns.indexOf(column)]!, id),
    );
  const theirs = holding(other);
  return holding(one).every((column, i) => column !== undefined && column === theirs[i]);
}

/**
 * The keys whose rows must be gathered on fewer parents, so that a unique key finds enough pairs. For example, with as
 * many boards as cards and labels, few cards would be on a board that has a label.
 */
export function keysToGather(tables: readonly Table[], hierarchy: Hierarchy): Set<ForeignKey> {
  const isLimited = (pair: CommonAncestor): boolean => {
    const keys = pair.map(([key]) => key!);
    const columns = keys.flatMap((key) => key.columns);
    return keys.every(isRequired) && pair.every(({ length }) => length > 1) && isUniqueOver(keys[0]!.table, columns);
  };
  const keys = tables
    .flatMap((table) => hierarchy.commonAncestorsOf(table).filter(isLimited).flat())
    .map((path) => path.at(-1)!);
  return new Set(keys.filter(({ table, columns }) => !isUniqueOver(table, columns)));
}
