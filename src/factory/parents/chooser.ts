// Gives a key its parent, in a call that writes: the user's, else one from the policy's source, else a new one.
import type { Level } from '../../meaning/tenants/hierarchy.js';
import { isRequired, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { isExisting } from '../define/existing.js';
import { blankRecipe, type Recipe } from '../define/recipe.js';
import { type GivenParent, optionsOf } from '../row/cell.js';
import { settleDefault } from '../row/cells.js';
import { debugLink, debugRedo } from '../row/debug.js';
import type { Draft } from '../row/draft.js';
import { givenFor, recycledFor } from '../row/foreign-keys.js';
import { pause } from '../row/pause.js';
import { Plan } from '../row/plan.js';
import { RowNotes } from '../row/row-notes.js';
import type { Call } from './call.js';
import type { Alternatives, Chooser, KeyShape, LinkRequest, Policy, Source, Use } from './choice.js';
import type { Cycles } from './cycles.js';
import { linkWithNoneLeft, recycleFor } from './given-parents.js';
import { knownParts, knownValues, linkTo, pointAtItself, unlinkedColumns } from './key-values.js';
import { findRowAbove } from './lineage.js';
import { ParentMaker } from './parent-maker.js';
import { Picker } from './picker.js';
import { checkForbidsAgreement, mayCrossTenants, sharedColumn } from './policies.js';
import { recycledPool, type RecycledPools } from './pool-reader.js';
import type { Pool } from './pool.js';

const FEW_PARENTS = 3;
/** How often a row of `fill` starts over at a dead end, before the table is taken to have room for no more. */
const MOST_RESTARTS = 30;

const blankRecipeOf = memoized((table: Table): Recipe => blankRecipe(table.drizzle));

/** Whether the row's own values have left the key one possible parent, which may be stored already. */
function namesOneParent(draft: Draft, key: ForeignKey): boolean {
  const parts = knownParts(draft, key) ?? [];
  const isSetByUser = (column: Column): boolean => ['constant', 'function'].includes(draft.cell(column).kind);
  const isNamed = (column: Column, i: number): boolean =>
    parts[i] !== undefined &&
    isSetByUser(column) &&
    (i === key.columns.length - 1 || isUniqueOver(key.target, [key.targetColumns[i]!]));
  const isNarrowedByCheck =
    draft.attempts && parts.length > 0 && isUniqueOver(key.target, [...knownValues(key, parts).keys()]);
  return key.columns.some(isNamed) || isNarrowedByCheck === true;
}

function levelAt(levels: readonly Level[], table: Table): Level | undefined {
  for (const level of levels) if (level.top.id === table.id) return level;
  return undefined;
}

const isLeftToFurrow = (draft: Draft, key: ForeignKey): boolean =>
  !givenFor(draft, key) && !recycledFor(draft, key.target) && !isSelfReference(key);

export class ParentChooser implements Chooser, Alternatives {
  readonly alternatives = this;
  readonly picks: Picker<Call>;
  private readonly maker: ParentMaker;
  private readonly recycled: RecycledPools = new Map();
  private readonly restarts = new RowNotes(() => ({ count: 0 }));

  /** `complete` works out all the cells of a parent that is made. */
  constructor(
    private readonly policy: Policy<Call>,
    private readonly call: Call,
    private readonly cycles: Cycles,
    complete: (draft: Draft) => void,
  ) {
    this.picks = new Picker(policy.filters, call);
    this.maker = new ParentMaker(call.pools, complete, (key, position) => this.picks.turnTo(key, position));
  }

  keysInOrder(draft: Draft): readonly ForeignKey[] {
    return this.call.ancestry.keysInOrder(draft);
  }

  isPostponed(key: ForeignKey): boolean {
    return this.call.fill?.postponed.has(key) === true;
  }

  link(request: LinkRequest, given: GivenParent | undefined): boolean {
    const { draft, key, isNeeded, mayRetry } = request;
    const confined = this.confinedPool(request, given);
    if (confined) return this.linkAmong(request, confined, given);
    const requested = this.maker.requested(draft, key);
    if (!requested && this.linkToAncestor(request, given)) return true;
    if (given && !isExisting(given))
      return this.maker.make(draft, key, Plan.of(draft.environment.registry, given), 'own');
    if (requested) return this.makeParent(draft, key, requested);
    const above = findRowAbove(draft, key);
    if (above) return debugLink(draft, key, 'the row above it') && linkTo(draft, key, above);
    if ((isNeeded && this.cycles.close(draft, key, this.hasStored)) || this.pickFromSource(request)) return true;
    if (!isNeeded && (this.policy.source !== 'made' || isSelfReference(key))) return true;
    if (isSelfReference(key) && isRequired(key)) return pointAtItself(draft, key);
    return this.linkAtDeadEnd(request, mayRetry && this.hasStored(draft, key));
  }

  followDefault(draft: Draft, key: ForeignKey): void {
    const unlinked = unlinkedColumns(draft, key);
    const isLeftAlone = (column: Column): boolean =>
      column.default?.kind === 'constant' && draft.attempts?.goals.presence(column) !== false;
    if (!key.enforced || isSelfReference(key) || this.isPostponed(key) || !unlinked.every(isLeftAlone)) return;
    for (const column of unlinked) draft.edit.link(column, settleDefault(draft, column));
    if (!this.pickNamed({ draft, key, isNeeded: true, mayRetry: false })) this.makeParent(draft, key, 'shared');
  }

  verify(request: LinkRequest): boolean {
    const { draft, key, mayRetry } = request;
    if (this.pickNamed(request)) return true;
    const own = isSelfReference(key) ? draft.valuesOf(key.targetColumns) : undefined;
    if (own && knownParts(draft, key)!.every((value, i) => value === own[i])) return true;
    return this.linkAtDeadEnd(request, mayRetry && this.hasStored(draft, key));
  }

  newParents(draft: Draft, key: ForeignKey, shape: KeyShape): 'none' | 'only' | 'more' {
    if (!isLeftToFurrow(draft, key)) return 'none';
    if (this.candidates(draft, key).beganEmpty) return 'only';
    const narrowings = this.picks.narrowingsOf(draft, key);
    if (!this.policy.addsParents || narrowings.some(({ isWaivable }) => isWaivable)) return 'none';
    // A one-to-one row always gets a new parent. A join table links existing rows, unless its tenant rules most pairs
    // out.
    const { ancestry } = this.call;
    const isHeld = ({ top, isTenant }: Level): boolean =>
      isTenant &&
      top.id !== key.target.id &&
      !this.call.run?.hasSeeder(key.target) &&
      ancestry.tenantFor(draft, key) !== undefined;
    return shape === 'one to one' || (shape === 'pair' && ancestry.levelsOf(draft, key).some(isHeld)) ? 'more' : 'none';
  }

  hasFew(draft: Draft, key: ForeignKey): boolean {
    const mayBeMade = isLeftToFurrow(draft, key) && (isRequired(key) || this.policy.source === 'made');
    return mayBeMade && this.candidates(draft, key).size < FEW_PARENTS;
  }

  isAtRoot(draft: Draft, key: ForeignKey): boolean {
    return isSelfReference(key) && this.candidates(draft, key).size === 0;
  }

  requestNew(draft: Draft, key: ForeignKey, use: Use): void {
    this.maker.request(draft, key, use);
  }

  widen(key: ForeignKey): boolean {
    return this.call.pools.readWhole(key.target);
  }

  private readonly hasStored = (draft: Draft, key: ForeignKey): boolean => !this.candidates(draft, key).beganEmpty;

  private candidates(draft: Draft, key: ForeignKey): Pool {
    const { pools } = this.call;
    return this.policy.source === 'made' ? pools.made(draft, key) : pools.stored(draft, key);
  }

  /** The pool that `existing()` or `recycle` confines the key to, if one does. */
  private confinedPool(request: LinkRequest, given: GivenParent | undefined): Pool | undefined {
    const { draft, key } = request;
    const { pools } = this.call;
    const recycled = recycleFor(request, given);
    if (recycled?.rows) return recycledPool(this.recycled, key, recycled.table, recycled.rows);
    if (!recycled && !isExisting(given)) return undefined;
    const { where, distribution } = optionsOf(given);
    // A distribution ranks all the rows, and a sample may lack the one that agrees with the row's other parents.
    const followsOthers =
      this.keysInOrder(draft).indexOf(key) > 0 || (draft.origin && this.keysInOrder(draft).includes(key));
    if (distribution || followsOthers || knownParts(draft, key)) pools.readWhole(key.target);
    return where ? pools.where(key, where) : pools.stored(draft, key);
  }

  private linkAmong(request: LinkRequest, pool: Pool, given: GivenParent | undefined): boolean {
    return (
      this.picks.pick({ ...request, source: 'given', pool, isFinal: true }) || linkWithNoneLeft(request, pool, given)
    );
  }

  /** A task's `orgId` follows its project's, even if the key has a factory: a new organization would not be the project's. */
  private linkToAncestor(request: LinkRequest, given: GivenParent | undefined): boolean {
    const { draft, key } = request;
    const { ancestry } = this.call;
    const level = levelAt(ancestry.levelsOf(draft, key), key.target);
    if (!level || checkForbidsAgreement(request) || (!level.isTenant && (given || knownParts(draft, key))))
      return false;
    // Once a unique key has refused the pair, the filters decide, since they can be given up.
    if (
      draft.attempts &&
      !given &&
      this.policy.source === 'stored' &&
      (!level.isTenant || mayCrossTenants(key, this.call))
    )
      return false;
    const ancestor = ancestry.decidedFor(draft, key, level);
    return (
      ancestor !== undefined &&
      ancestry.linkTo(draft, key, ancestor) &&
      debugLink(draft, key, "that of the row's other parents")
    );
  }

  private pickFromSource(request: LinkRequest): boolean {
    const { draft, key, isNeeded, mayRetry } = request;
    const source = this.policy.source!;
    if (source === 'made' && namesOneParent(draft, key) && this.pickNamed(request)) return true;
    return this.picks.pick({ draft, key, isNeeded, mayRetry, source, pool: this.candidates(draft, key) });
  }

  /** Looks for a stored row, or a shared one, that has the parts of the key that the row has. */
  private pickNamed(request: LinkRequest): boolean {
    const { draft, key } = request;
    const { pools } = this.call;
    const pickIn = (source: Source, pool: Pool): boolean =>
      this.picks.pick({ ...request, source, pool, isFinal: true }, [sharedColumn]);
    return (
      pickIn('stored', pools.having(key, knownValues(key, knownParts(draft, key)!))) ||
      pickIn('made', pools.of(key, 'shared'))
    );
  }

  /** For a key that needs a parent, where none agrees with the row's others. */
  private linkAtDeadEnd({ draft, key }: LinkRequest, mayRetry: boolean): boolean {
    if (mayRetry) return false;
    const onDeadEnd = this.call.fill?.onDeadEnd;
    if (!onDeadEnd || draft.origin || this.candidates(draft, key).beganEmpty)
      return this.makeParent(draft, key, 'shared');
    if (++this.restarts.of(draft).count > MOST_RESTARTS && !this.picks.relax(draft, key)) {
      onDeadEnd();
      throw new FurrowError(
        'UNIQUE_EXHAUSTED',
        `No row of "${key.target.id}" agrees with the other parents of a row of "${draft.table.id}". Ask for fewer rows, or add some to "${key.target.id}".`,
      );
    }
    debugRedo(draft, `no row of "${key.target.id}" agrees with its other parents`);
    // Pausing here only unwinds the cells that are being computed.
    return pause(async () => {
      for (const { columns } of draft.table.foreignKeys) draft.edit.revise().count(columns.at(-1)!);
      draft.edit.restart();
    });
  }

  private makeParent(draft: Draft, key: ForeignKey, use: Use): true {
    const recipe = this.call.fill?.recipeFor(key.target) ?? blankRecipeOf(key.target);
    return this.maker.make(draft, key, Plan.of(draft.environment.registry, recipe), use);
  }
}
