// What a row does when a unique key refuses it: it draws its values again, then its parents, and finally gives up a
// filter or a default.
import { presenceGoal } from '../../inference/checks/repair.js';
import type { KeyRule } from '../../inference/constraints.js';
import { meaningOf } from '../../meaning/meaning.js';
import { propertiesOf } from '../../schema/keys.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { distinct, entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Chooser, Use } from '../parents/choice.js';
import { OMITTED } from '../row/cell.js';
import { debugRedo } from '../row/debug.js';
import type { Draft } from '../row/draft.js';
import { keysAround } from '../row/foreign-keys.js';
import { leadersOf, ownerOf, redraw, withInputs } from '../row/revision.js';
import { RowNotes } from '../row/row-notes.js';
import type { Checks } from './checks.js';
import { Combinations } from './combinations.js';

/** After this many draws of the same value, the function is taken to depend on `seq` and not on chance. */
const SAME_VALUES = 8;
/** Draws under one made parent, and parents tried among those made, before another is made. */
const DRAWS_PER_PARENT = 200;
const OFFERS_OF_MADE = 64;
/** With this many draws for each distinct value seen, a free value is unlikely to have been missed. */
const DRAWS_PER_VALUE = 12;
/** New parents for one row. If that many do not free the key, none will. */
const MOST_NEW_PARENTS = 30;
/** Random draws before every combination of parents is tried in turn. */
const RANDOM_DRAWS = 3;
const RANDOM_DRAWS_OF_STAND_INS = 1000;
/** Values of `seq` that are tried one by one, before the steps grow. */
const SINGLE_STEPS = 64;
const MOST_ESCAPES = 20;

/** One row's attempts to satisfy one unique key. */
class History {
  count = 0;
  /** The last refused value, and how often in a row it has come up. */
  last = 0;
  repeats = 0;
  /** The different values that were refused, while they are few. */
  readonly refused = new Set<number>();
  offers = 0;
  newParents = 0;
  escapes = 0;
  relaxations = 0;
  /** How often the row has moved on to another `seq`. */
  steps = 0;
  /** Whether it is left for the database to report. */
  isWaived = false;
}

interface Clash {
  readonly draft: Draft;
  readonly key: KeyRule;
  readonly takenCount: number;
  readonly history: History;
  /** The key's columns whose value is drawn, and those whose parent is. */
  readonly drawn: Column[];
  readonly linked: Column[];
  readonly foreignKeys: ForeignKey[];
}

const isDefaulted = (draft: Draft, column: Column): boolean =>
  draft.cell(column).kind === 'default' && !draft.isPreset(column);

const isDrawn = (draft: Draft, column: Column): boolean =>
  ['function', 'furrow'].includes(ownerOf(draft, column)) && !isDefaulted(draft, column);

/** The foreign keys that set these columns. One that only shares a column with a wider one, as a tenant, does not count. */
function keysBehind(draft: Draft, columns: readonly Column[]): ForeignKey[] {
  const shareOf = (key: ForeignKey): Column[] => key.columns.filter((column) => columns.includes(column));
  const keys = distinct(columns.flatMap((column) => keysAround(draft, column))).filter(
    (key) => shareOf(key).length > 0,
  );
  const covers = (wide: ForeignKey, key: ForeignKey): boolean =>
    shareOf(wide).length > shareOf(key).length && shareOf(key).every((column) => wide.columns.includes(column));
  return keys.filter((key) => !keys.some((other) => covers(other, key)));
}

/** Fills a column that would have been left to its default, which is the same for every row. */
function takeOverDefault({ draft, key, history }: Clash): boolean {
  const isFree = (column: Column): boolean =>
    isDefaulted(draft, column) && column.default?.kind !== 'function' && !meaningOf(column).marksGone;
  const column = key.columns.findLast(isFree);
  if (!column) return false;
  redraw(draft, column);
  history.count = 0;
  return true;
}

function exhausted({ draft, key, takenCount, drawn, foreignKeys }: Clash): FurrowError {
  const parents = distinct(foreignKeys.map(({ target }) => `"${target.id}"`)).join(' and ');
  const remedy =
    drawn.length > 0
      ? `, or give ${propertiesOf(drawn)} more values to draw from`
      : parents && `, or add rows to ${parents}`;
  const columns = key.columns.length > 0 ? ` (${propertiesOf(key.columns)})` : '';
  return new FurrowError(
    'UNIQUE_EXHAUSTED',
    `The unique key "${key.definition.declaredName ?? key.name}" of "${draft.table.id}"${columns} has no free value left after ${takenCount} rows. Ask for fewer rows${remedy}.`,
  );
}

export class Clashes {
  private readonly histories = new RowNotes(() => new Map<KeyRule, History>());
  /** Indexed by how many filters a row has given up, since each one changes its possible parents. */
  private readonly combinations = new Map<KeyRule, Combinations[]>();
  /** Keys whose whole space one row has searched in vain, so that later rows give up sooner. */
  private readonly tight = new Set<KeyRule>();

  constructor(
    private readonly checks: Checks,
    private readonly chooser: Chooser,
  ) {}

  isWaived(draft: Draft, key: KeyRule): boolean {
    return this.histories.find(draft)?.get(key)?.isWaived === true;
  }

  /** Changes something about the row, waives the key, or fails. */
  resolve(draft: Draft, key: KeyRule, takenCount: number, hash: number): void {
    const history = entry(this.histories.of(draft), key, () => new History());
    debugRedo(draft, `another row has its value of "${key.name}"`);
    history.count++;
    history.repeats = hash === history.last ? history.repeats + 1 : 0;
    history.last = hash;
    if (history.count < DRAWS_PER_PARENT) history.refused.add(hash);
    this.checks.startOver(draft);

    const linked = key.columns.filter(
      (column) => ownerOf(draft, column) === 'parent' && typeof draft.peek(column) !== 'symbol',
    );
    const drawn = key.columns.filter((column) => isDrawn(draft, column));
    // The key's own columns cannot change, but the row may match a partial key's condition only by chance.
    if (drawn.length + linked.length === 0) {
      const isChance = (column: Column): boolean => isDrawn(draft, column) && draft.peek(column) !== OMITTED;
      drawn.push(...key.inputs.filter((column) => isChance(column) && !meaningOf(column).marksGone));
    }
    const clash = { draft, key, takenCount, history, drawn, linked, foreignKeys: keysBehind(draft, linked) };
    if (this.redrawValues(clash) || this.redrawParents(clash)) return;

    // A constant is never altered or worked around, so that a test can provoke a violation.
    const isSettled = drawn.length + linked.length === 0;
    const isFixed = (column: Column): boolean => ownerOf(draft, column) === 'fixed';
    const isProvoked = isSettled && key.columns.some((column) => isFixed(column) && !draft.isPreset(column));
    if (this.relaxFilter(clash)) return;
    if (key.definition.isPreference) return void (history.isWaived = true);
    if (!isProvoked && (takeOverDefault(clash) || this.escape(clash))) return;
    if (!isSettled || (key.columns.length === 0 && !key.inputs.some(isFixed))) throw exhausted(clash);
    history.isWaived = true;
  }

  private relaxFilter({ draft, foreignKeys, history }: Clash): boolean {
    const key = foreignKeys.find((one) => this.chooser.picks.relax(draft, one));
    for (const column of key?.columns ?? []) redraw(draft, column);
    if (!key) return false;
    history.count = history.offers = 0;
    history.relaxations++;
    return true;
  }

  /** The last foreign key of the clash that can have a new parent. */
  private extensible({ draft, key, foreignKeys }: Clash): { foreignKey: ForeignKey; isAllMade: boolean } | undefined {
    const isOfKeys = key.columns.every((column) => foreignKeys.some(({ columns }) => columns.includes(column)));
    const isUnderParent = key.columns.every((column) => draft.isPreset(column) || ownerOf(draft, column) === 'parent');
    const shape = isOfKeys && foreignKeys.length === 1 ? 'one to one' : isUnderParent ? 'pair' : 'mixed';
    for (const foreignKey of foreignKeys.toReversed()) {
      const supply = this.chooser.alternatives?.newParents(draft, foreignKey, shape) ?? 'none';
      if (supply !== 'none') return { foreignKey, isAllMade: supply === 'only' };
    }
    return undefined;
  }

  private takeNewParent(clash: Clash, use: Use): boolean {
    const { draft, linked, history } = clash;
    const key = this.extensible(clash)?.foreignKey;
    // Where there were stored parents, none is added for a key that the database does not enforce.
    if (clash.key.definition.isPreference && !this.extensible(clash)?.isAllMade) return false;
    if (!key || ++history.newParents > MOST_NEW_PARENTS) return false;
    this.chooser.alternatives!.requestNew(draft, key, use);
    for (const column of key.columns) if (linked.includes(column)) draft.edit.forget(column);
    return true;
  }

  private redrawValues(clash: Clash): boolean {
    const { draft, key, drawn, linked, foreignKeys, takenCount, history } = clash;
    // With n keys taken and one free, 16n draws miss it about once in nine million times.
    const mostDraws = this.tight.has(key) ? 50 : Math.min(1000 + 16 * takenCount, 400_000);
    if (drawn.length === 0 || history.count > mostDraws) return false;
    const isStuck = history.repeats >= SAME_VALUES;
    const hasSeenAll = history.count === DRAWS_PER_VALUE * history.refused.size;
    if (isStuck || hasSeenAll || history.count % DRAWS_PER_PARENT === 0) {
      for (const foreignKey of foreignKeys) this.chooser.alternatives?.widen(foreignKey);
      if (this.takeNewParent(clash, 'shared')) return true;
    }
    if (isStuck && drawn.some((column) => ownerOf(draft, column) === 'function')) {
      if (++history.steps > SINGLE_STEPS) draft.streams.skip(history.steps - SINGLE_STEPS);
      draft.edit.begin();
      return true;
    }

    const columns =
      history.count < 3 ? drawn : withInputs(draft, drawn).filter((column) => !isDefaulted(draft, column));
    if (columns.some((column) => draft.cell(column).isFromLayerFunction)) {
      draft.edit.revise().layers++;
      for (const column of columns) draft.edit.revise().count(column);
      draft.edit.restart();
    } else for (const column of columns) if (isDrawn(draft, column)) redraw(draft, column);
    if (history.count >= 3 && !this.extensible(clash)) for (const column of linked) redraw(draft, column);
    return true;
  }

  private redrawParents(clash: Clash): boolean {
    const { draft, key, linked, foreignKeys, takenCount, history } = clash;
    const { picks, alternatives } = this.chooser;
    // Without a database, a key has no list of parents to go through in turn.
    const randomDraws = alternatives ? RANDOM_DRAWS : RANDOM_DRAWS_OF_STAND_INS;
    if (linked.length === 0 || clash.drawn.length > 0) return false;
    const isAllMade = this.extensible(clash)?.isAllMade ?? false;
    if (isAllMade && !key.columns.some((column) => draft.isPreset(column))) return this.takeNewParent(clash, 'own');
    const chosen = [...linked, ...linked.flatMap((column) => leadersOf(draft, column))];
    // A column's first draws may all be in a favoured tenant, and so say nothing of how many parents there are.
    // They are counted by column too, since a pause may have one clash counted twice.
    const isFresh = (column: Column): boolean => draft.attempt(column) < randomDraws;
    const isEarly = linked.some(isFresh) || history.count <= randomDraws * (chosen.some(isFresh) ? 3 : 1);
    if (isEarly || foreignKeys.filter((one) => alternatives?.widen(one)).length > 0) {
      for (const column of linked) redraw(draft, column);
      return true;
    }

    const drawable = distinct(chosen.flatMap((column) => keysAround(draft, column))).filter(
      (around) => picks.choiceCount(draft, around) && around.columns.some((column) => chosen.includes(column)),
    );
    const sizes = drawable.map((foreignKey) => picks.choiceCount(draft, foreignKey)!);
    const total = sizes.reduce((product, size) => product * size, 1);
    const combinations = (entry(this.combinations, key, () => [])[history.relaxations] ??= new Combinations());
    // If more parents are offered than keys are taken, one is free, unless other constraints rule most of them out.
    const mostOffers = Math.min(total, isAllMade ? OFFERS_OF_MADE : 1000 + 4 * takenCount);
    if (combinations.exhaustedAt !== total && ++history.offers <= mostOffers) {
      for (const column of chosen) draft.edit.forget(column);
      combinations.next(sizes).forEach((position, i) => picks.offer(draft, drawable[i]!, position));
      return true;
    }
    if (key.columns.every((column) => linked.includes(column))) combinations.exhaustedAt = total;
    return this.takeNewParent(
      clash,
      isAllMade || key.columns.length > foreignKeys[0]!.columns.length ? 'shared' : 'own',
    );
  }

  /**
   * Makes the key not apply to the row: by a null, or by failing a partial key's condition. It never marks the row
   * deleted.
   */
  private escape({ draft, key, drawn, history }: Clash): boolean {
    if (++history.escapes > MOST_ESCAPES) return false;
    this.tight.add(key);
    const optional = key.nullsCollide ? [] : key.columns.filter((column) => !column.notNull);
    const ways = optional.map((column) => presenceGoal(column, false));
    // If the user's own function has run out of values, report that instead.
    const isSetByUser = drawn.some((column) => key.columns.includes(column) && ownerOf(draft, column) === 'function');
    if (key.where && !isSetByUser) ways.push({ condition: key.where.condition, truth: false, orNull: true });
    const isSpared = (column: Column): boolean => meaningOf(column).marksGone && !optional.includes(column);
    // A CHECK may undo one of these ways, so each attempt starts with another.
    return ways.some((_, i) => this.checks.repair(draft, ways[(i + history.escapes - 1) % ways.length]!, isSpared));
  }
}
