// Makes stubs of the parents and children that `create` would have made with a row.
import { isSelfReference } from '../../schema/keys.js';
import type { ForeignKey, Row } from '../../schema/model.js';
import { plainRegistry } from '../../schema/registry.js';
import { isExisting } from '../define/existing.js';
import { blankRecipe } from '../define/recipe.js';
import { recordLink } from '../define/related.js';
import type { Chooser, LinkRequest } from '../parents/choice.js';
import { keyOf, linkTo, madeParentOf, pointAtItself, presetFor } from '../parents/key-values.js';
import { agrees, assertNotEndless, findRowAbove, isFirstTry } from '../parents/lineage.js';
import { keysOf } from '../parents/parent-reader.js';
import { standInChooser } from '../parents/stand-ins.js';
import type { RowMaker } from '../row-maker.js';
import type { GivenParent } from '../row/cell.js';
import { DraftState } from '../row/draft-state.js';
import type { Draft, Origin } from '../row/draft.js';
import { givenFor, recycledFor } from '../row/foreign-keys.js';
import { Plan } from '../row/plan.js';
import { selectedRow } from '../row/selected.js';
import { ChildMaker } from '../write/children.js';
import { recordStored } from '../write/returned-rows.js';
import { parentRead } from './stub-parents.js';

/** Whether the key's parent is a row that was there before. */
const isStored = (draft: Draft, key: ForeignKey, given: GivenParent | undefined): boolean =>
  isExisting(given) || recycledFor(draft, key.target) !== undefined;

export class StubFamily {
  private readonly maker: RowMaker;
  /** With no database, no join table is known but one that `through` names. */
  private readonly children = new ChildMaker({
    table: (drizzle) => plainRegistry.table(drizzle),
    column: (drizzle) => plainRegistry.column(drizzle),
    tables: [],
  });
  private readonly drafts = new Set<Draft>();
  private readonly standIns = standInChooser();

  constructor(makerWith: (chooser: Chooser) => RowMaker) {
    this.maker = makerWith({ ...this.standIns, link: (request, given) => this.link(request, given) });
  }

  /** Makes the relatives of a stub, and records them for `related`. */
  grow(draft: Draft, row: Row): void {
    this.drafts.add(draft);
    this.finish(draft, row);
  }

  private finish(draft: Draft, row: Row): void {
    const cells = draft.table.columns.map(({ property }) => row[property]);
    draft.edit.markWritten(cells, row);
    recordStored(draft, true);
    // All are begun before any is completed, so that one parent can point at another.
    const parents = keysOf(draft).flatMap((key) => this.parentOf(draft, key) ?? []);
    for (const parent of parents) {
      if (!parent.isWritten) this.complete(parent);
      recordLink(row, 'parents', parent.stored);
    }
    for (const position of draft.plan.recipe.children.keys())
      for (const child of this.children.draftsOf([draft], position, this.maker)) this.complete(child);
  }

  private complete(draft: Draft): void {
    this.drafts.add(draft);
    this.maker.complete(draft);
    this.finish(draft, selectedRow(draft));
  }

  /** A key that holds a stand-in gets a parent with that value. One that the user gave a value gets none. */
  private parentOf(draft: Draft, key: ForeignKey): Draft | undefined {
    const values = keyOf(draft, key);
    if (!values) return undefined;
    const made = madeParentOf(draft, key, values);
    const given = givenFor(draft, key);
    if (made) return made;
    if (isStored(draft, key, given) || key.columns.every((column) => draft.cell(column).kind !== 'parent'))
      return undefined;
    const parent = parentRead(draft, key, values) ?? (given ? undefined : this.shared(draft, key));
    if (parent) this.drafts.add(parent);
    return parent ?? this.begin(draft, key, given);
  }

  private link(request: LinkRequest, given: GivenParent | undefined): boolean {
    const { draft, key, isNeeded } = request;
    if (isStored(draft, key, given)) return this.standIns.link(request, given);
    const shared = given || !isFirstTry(draft, key) ? undefined : this.shared(draft, key);
    if (shared) return linkTo(draft, key, shared);
    if (!isNeeded) return true;
    if (!given && isSelfReference(key)) return pointAtItself(draft, key);
    return linkTo(draft, key, this.newParent(draft, key, given));
  }

  private shared(draft: Draft, key: ForeignKey): Draft | undefined {
    const fits = (other: Draft): boolean => other !== draft && other.table === key.target && agrees(draft, key, other);
    return findRowAbove(draft, key) ?? [...this.drafts].find(fits);
  }

  private newParent(draft: Draft, key: ForeignKey, given: GivenParent | undefined): Draft {
    const others = [...this.drafts].filter(({ table }) => table === key.target);
    const parent = this.begin(draft, key, given);
    // The stub's own parents took their ids from its stand-ins, and not from their table's count.
    const id = key.target.primaryKey.find((column) => column.default?.kind === 'sequence');
    if (id && parent.cell(id).kind === 'default' && !parent.isPreset(id))
      while (others.some((other) => other.peek(id) === parent.settle(id))) {
        parent.edit.forget(id);
        parent.edit.begin();
      }
    this.maker.complete(parent);
    return parent;
  }

  private begin(draft: Draft, key: ForeignKey, given: GivenParent | undefined): Draft {
    const plan = Plan.of(plainRegistry, given && !isExisting(given) ? given : blankRecipe(key.target.drizzle));
    const origin: Origin = { row: draft, key, as: 'parent', preset: presetFor(draft, key, plan.table) };
    assertNotEndless(origin);
    const parent = new DraftState(this.maker, plan, 0, origin);
    parent.edit.begin();
    this.drafts.add(parent);
    return parent;
  }
}
