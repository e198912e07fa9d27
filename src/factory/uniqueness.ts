// What a row does when a unique key refuses it. Each step gives up a little more of what it would have liked.
import type { Reader } from '../inference/checks/evaluation.js';
import { presenceGoal } from '../inference/checks/repair.js';
import type { KeyRule } from '../inference/constraints.js';
import { isSelfReference, keysOf } from '../schema/keys.js';
import type { Column, ForeignKey } from '../schema/model.js';
import { distinct, entry } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { LEFT } from './cells.js';
import { applyRepair } from './checks.js';
import type { Draft } from './draft.js';
import { keysAround, openPool, sourceOf } from './parents.js';
import { forgetParents, ownerOf, redraw, withInputs } from './revision.js';
import type { Clashes } from './struggle.js';
import { Sweep } from './sweep.js';
import { hashOf, type TakenKeys } from './taken-keys.js';

/** Random draws of parents, before every combination is tried in turn. */
const RANDOM_PARENTS = 3;
/** Draws that give the same value, before the function is taken to depend on `seq` and not on chance. */
const SAME_VALUES = 8;
/** Draws under one made parent, and parents tried among those made, before another is made. */
const DRAWS_PER_PARENT = 200;
const OFFERS_OF_MADE = 64;
/** New parents for one row. If that many do not free the key, none will. */
const MOST_GROWTHS = 30;

interface Clash {
  readonly draft: Draft;
  readonly key: KeyRule;
  readonly taken: TakenKeys;
  readonly clashes: Clashes;
  /** The key's columns whose value is drawn, and those whose parent is. */
  readonly drawn: Column[];
  readonly linked: Column[];
  readonly foreignKeys: ForeignKey[];
}

const isLeft = (draft: Draft, column: Column): boolean =>
  draft.cells[column.index]!.kind === 'left' && !draft.isPreset(column);

const isDrawn = (draft: Draft, column: Column): boolean =>
  ['function', 'furrow'].includes(ownerOf(draft, column)) && !isLeft(draft, column);

/** A join table links the rows that there are; a one-to-one row is owed a parent of its own. */
function growableKey({ draft, key, foreignKeys }: Clash): ForeignKey | undefined {
  const { call } = draft;
  const isOneToOne =
    foreignKeys.length === 1 && key.columns.every((column) => foreignKeys[0]!.columns.includes(column));
  if (call.isBuild) return undefined;
  return foreignKeys.findLast(
    (foreignKey) =>
      !sourceOf(draft, foreignKey) &&
      !draft.recycled(foreignKey.target) &&
      !isSelfReference(foreignKey) &&
      (openPool(draft, foreignKey).beganEmpty || (isOneToOne && !call.options.fill)),
  );
}

function grow(clash: Clash, use: 'own' | 'shared'): boolean {
  const key = growableKey(clash);
  if (!key || ++clash.clashes.growths > MOST_GROWTHS) return false;
  clash.draft.effort.growing.set(key, use);
  forgetParents(
    clash.draft,
    key.columns.filter((column) => clash.linked.includes(column)),
  );
  return true;
}

function redrawValues(clash: Clash): boolean {
  const { draft, drawn, linked, taken, clashes } = clash;
  // With n keys taken and one free, 16n draws miss it about once in nine million times.
  if (drawn.length === 0 || clashes.count > (taken.isTight ? 50 : Math.min(1000 + 16 * taken.size, 400_000)))
    return false;
  const isStuck = clashes.repeats >= SAME_VALUES;
  if ((isStuck || clashes.count % DRAWS_PER_PARENT === 0) && grow(clash, 'shared')) return true;
  if (isStuck && drawn.some((column) => ownerOf(draft, column) === 'function')) {
    draft.begin();
    return true;
  }

  const columns = clashes.count < 3 ? drawn : withInputs(draft, drawn).filter((column) => !isLeft(draft, column));
  if (columns.some((column) => draft.cells[column.index]!.isDrawn)) {
    draft.effort.layerAttempt++;
    for (const column of columns) draft.effort.attempts[column.index] = draft.attempt(column) + 1;
    draft.restart();
  } else for (const column of columns) if (isDrawn(draft, column)) redraw(draft, column);
  if (clashes.count >= 3 && !growableKey(clash)) for (const column of linked) redraw(draft, column);
  return true;
}

function redrawParents(clash: Clash): boolean {
  const { draft, key, linked, taken, clashes } = clash;
  const { call, effort } = draft;
  if (linked.length === 0 || clash.drawn.length > 0) return false;
  const growable = growableKey(clash);
  const onlyMade = growable !== undefined && openPool(draft, growable).beganEmpty;
  const isWholeKey = key.columns.every((column) => linked.includes(column));
  if (onlyMade && !key.columns.some((column) => draft.isPreset(column))) return grow(clash, 'own');
  if (clashes.count <= (call.isBuild ? 1000 : RANDOM_PARENTS)) {
    for (const column of linked) redraw(draft, column);
    return true;
  }

  const drawable = distinct(linked.flatMap((column) => keysAround(draft, column))).filter(
    (around) => effort.choices.has(around) && around.columns.some((column) => linked.includes(column)),
  );
  const sizes = drawable.map((foreignKey) => effort.choices.get(foreignKey)!);
  const total = sizes.reduce((product, size) => product * size, 1);
  const sweep = entry(call.sweeps, key, () => new Sweep());
  // Among more offers than there are keys taken, one is free, unless other constraints rule most of them out.
  const mostOffers = Math.min(total, onlyMade ? OFFERS_OF_MADE : 1000 + 4 * taken.size);
  if (sweep.exhaustedAt !== total && ++clashes.offers <= mostOffers) {
    forgetParents(draft, linked);
    sweep.next(sizes).forEach((choice, i) => effort.offered.set(drawable[i]!, choice));
    return true;
  }
  if (isWholeKey) sweep.exhaustedAt = total;
  return grow(clash, onlyMade ? 'shared' : 'own');
}

/** Fills a column that would have been left to its default, which is the same for every row. */
function takeOverDefault({ draft, key, clashes }: Clash): boolean {
  const column = key.columns.findLast((member) => isLeft(draft, member) && member.default?.kind !== 'function');
  if (!column) return false;
  redraw(draft, column);
  clashes.count = 0;
  return true;
}

/** Takes the row out of the key's reach: out of a partial key's condition, or by a null. */
function stepAside({ draft, key, taken, clashes }: Clash): boolean {
  if (++clashes.escapes > 20) return false;
  taken.isTight = true;
  const nulls = key.nullsCollide
    ? []
    : key.columns.filter((column) => !column.notNull).map((column) => presenceGoal(column, false));
  const ways = key.where ? [...nulls, { condition: key.where.condition, truth: false, orNull: true }] : nulls;
  // A CHECK may undo one way, so they take turns.
  return ways.some((_, i) => applyRepair(draft, ways[(i + clashes.escapes - 1) % ways.length]!));
}

function exhausted({ draft, key, taken, drawn, foreignKeys }: Clash): FurrowError {
  const parents = distinct(foreignKeys.map(({ target }) => `"${target.id}"`)).join(' and ');
  const remedy = drawn.length > 0 ? `give ${keysOf(drawn)} more values to draw from` : `add rows to ${parents}`;
  return new FurrowError(
    'UNIQUE_EXHAUSTED',
    `The unique key "${key.name}" of "${draft.table.id}" (${keysOf(key.columns)}) has no free value left after ${taken.size} rows. ` +
      `Ask for fewer rows, or ${remedy}.`,
  );
}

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

function resolveClash(draft: Draft, key: KeyRule, taken: TakenKeys, hash: number): void {
  const { effort } = draft;
  const clashes = entry(effort.clashes, key, () => ({
    count: 0,
    last: 0,
    repeats: 0,
    offers: 0,
    escapes: 0,
    growths: 0,
  }));
  clashes.count++;
  clashes.repeats = hash === clashes.last ? clashes.repeats + 1 : 0;
  clashes.last = hash;
  effort.repairs = 0;

  const linked = key.columns.filter(
    (column) => ownerOf(draft, column) === 'parent' && typeof draft.values[column.index] !== 'symbol',
  );
  const drawn = key.columns.filter((column) => isDrawn(draft, column));
  // With the key's own columns settled, it was chance that put the row under a partial key's condition.
  if (drawn.length + linked.length === 0) {
    drawn.push(...key.inputs.filter((column) => isDrawn(draft, column) && draft.values[column.index] !== LEFT));
  }
  const foreignKeys = keysBehind(draft, linked);
  const clash = { draft, key, taken, clashes, drawn, linked, foreignKeys };
  if (redrawValues(clash) || redrawParents(clash)) return;
  // A constant is never altered or worked around, so that a test can provoke a violation.
  const isProvoked =
    drawn.length + linked.length === 0 &&
    key.columns.some((column) => ownerOf(draft, column) === 'fixed' && !draft.isPreset(column));
  if (isProvoked) return void effort.waived.add(key);
  if (takeOverDefault(clash) || stepAside(clash)) return;
  if (drawn.length + linked.length === 0) return void effort.waived.add(key);
  throw exhausted(clash);
}

/** Keys see one moment for `now()`, as the rows of a transaction do. */
function keyReader(draft: Draft): Reader {
  const clock = (): number => draft.call.startedAt;
  return { exactClock: true, read: (column) => draft.read(column, clock) };
}

/** Returns true if no key refuses the row. Otherwise it has changed something, and the row is to be looked at again. */
export function avoidClashes(draft: Draft, keys: readonly KeyRule[]): boolean {
  const { call } = draft;
  const reader = keyReader(draft);
  for (const key of keys) {
    if (draft.struggle?.waived.has(key)) continue;
    const hash = hashOf(key, reader);
    if (!hash) continue;
    const taken = call.takenKeys(key);
    if (!taken.knowsStored && key.inputs.some((column) => ownerOf(draft, column) !== 'fixed'))
      call.readStoredKeys(taken, draft);
    if (!taken.has(hash)) continue;
    resolveClash(draft, key, taken, hash.low);
    return false;
  }
  return true;
}

export function claimKeys(draft: Draft, keys: readonly KeyRule[]): void {
  const reader = keyReader(draft);
  for (const key of keys) {
    const hash = hashOf(key, reader);
    if (hash) draft.call.takenKeys(key).add(hash);
  }
}
