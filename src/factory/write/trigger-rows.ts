// A trigger may already have made the row that a factory describes, as a profile for each account. That row is adopted:
// it gets the factory's values, and counts as the factory's own. Only a row under a parent that furrow wrote is ever
// adopted, and only once, so that nobody else's is overwritten.
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import { textOfKey, textOfRow } from '../../inference/sql-value.js';
import { propertiesOf, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { entry, groupBy, processWide } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import { OMITTED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import type { Plan } from '../row/plan.js';
import { isRefusal } from './refusals.js';

/** Of each table. The oldest are forgotten. */
const MOST_REMEMBERED = 200_000;

const PARENTS = processWide('trigger-parents', () => ({}));

/** Stands for one call. What it wrote or adopted no longer counts once it is undone. */
interface Call {
  isUndone: boolean;
}

/** A row whose insert fired a trigger. */
interface Parent {
  readonly call: Call;
  /** The rows under it that furrow has written or adopted. */
  own: Map<string, Call> | undefined;
}

const insertsRows = ({ behaviour }: Table): boolean =>
  /\b(insert|perform|execute|call|replace)\b/.test(behaviour.triggerCode ?? '');

const isBelowTrigger = ({ foreignKeys }: Table): boolean => foreignKeys.some(({ target }) => insertsRows(target));

const keyLists = new WeakMap<KeyRule, ForeignKey[]>();

/** The foreign keys within a unique key whose parents' triggers may make its row. */
function triggeredKeys(key: KeyRule): ForeignKey[] {
  const isPlain = !key.where && key.parts.every((part) => part.is === 'column');
  const isTriggered = ({ columns, target, targetColumns }: ForeignKey): boolean =>
    insertsRows(target) &&
    columns.every((column) => key.columns.includes(column)) &&
    propertiesOf(targetColumns) === propertiesOf(target.primaryKey);
  return entry(keyLists, key, () => (isPlain ? (key.columns[0]?.table.foreignKeys.filter(isTriggered) ?? []) : []));
}

/** Whether a row of this plan may be there already, to be adopted. */
export const mayBeAdopted = ({ table, constraints }: Plan): boolean =>
  isBelowTrigger(table) && constraints.keys.some((key) => triggeredKeys(key).length > 0);

const rowOf = (draft: Draft, columns: readonly Column[]): Row =>
  Object.fromEntries(columns.map((column) => [column.property, draft.knownValue(column)]));

const ownText = (key: KeyRule, row: Row): string => `${key.name} ${textOfRow(row, key.columns)}`;

/** Its parents' triggers that would make its rows only at the commit, where furrow's own would be in their way. */
function lateMakersOf(key: KeyRule): string[] {
  const { name } = key.columns[0]!.table;
  const inserts = (code: string): boolean =>
    [...code.matchAll(/\binsert\s+into\s+(?:"?\w+"?\.)?"?(\w+)/g)].some(([, table]) => table === name.toLowerCase());
  return triggeredKeys(key)
    .flatMap(({ target }) => target.behaviour.deferredTriggers ?? [])
    .flatMap(({ constraint, code }) => (inserts(code) ? [constraint] : []));
}

function isUsers(draft: Draft, column: Column): boolean {
  const { kind, given } = draft.cell(column);
  return ['constant', 'function', 'hook'].includes(kind) || given !== undefined || draft.isPreset(column);
}

/** What the user gave wins. What furrow inferred only fills what the trigger left null. */
function changedColumns(draft: Draft, key: KeyRule, stored: Row): Column[] {
  return draft.table.columns.filter((column) => {
    if (draft.peek(column) === OMITTED || key.columns.includes(column) || column.default?.kind === 'sequence')
      return false;
    return !column.generated && (isUsers(draft, column) || stored[column.property] === null);
  });
}

// Made here, so that a long transaction does not hold on to the whole of each call.
const markerOfUndone = (call: Call) => (): void => void (call.isUndone = true);

/** For after a reset, from when the same ids are other rows'. */
export function forgetTriggerParents(scope: Scope): void {
  scope.forget(PARENTS);
}

export class TriggerRows {
  private ownCall: Call | undefined;

  constructor(
    private readonly database: Database,
    private readonly scope: Scope,
  ) {}

  /** The columns that it wants to know of a table's rows once they are written. */
  wantedOf(table: Table): readonly Column[] {
    return insertsRows(table) ? table.primaryKey : [];
  }

  /** Whether a stored row with this value of the key would be a trigger's. */
  isAdoptable(key: KeyRule, row: Row): boolean {
    return triggeredKeys(key).some((foreignKey) => {
      const parent = this.parentOf(foreignKey, row);
      // Between two calls, the application may have written it. Then the trigger must at least name the table.
      const isLikely =
        parent?.call === this.ownCall ||
        foreignKey.target.behaviour.triggerCode!.includes(foreignKey.table.name.toLowerCase());
      return parent !== undefined && isLikely && parent.own?.get(ownText(key, row))?.isUndone !== false;
    });
  }

  noteWritten(wave: readonly Draft[]): void {
    const { table } = wave[0]!;
    if (!insertsRows(table) && !isBelowTrigger(table)) return;
    const written = wave.filter((draft) => !draft.isSkipped);
    for (const draft of written) {
      for (const key of draft.plan.constraints.keys) {
        for (const foreignKey of triggeredKeys(key)) {
          const row = rowOf(draft, key.columns);
          const parent = this.parentOf(foreignKey, row);
          if (parent) (parent.own ??= new Map()).set(ownText(key, row), this.call);
        }
      }
    }
    if (this.wantedOf(table).length === 0) return;
    const parents = this.parentsIn(table);
    for (const draft of written)
      parents.set(textOfKey(table.primaryKey, draft.valuesOf(table.primaryKey)), { call: this.call, own: undefined });
    for (const oldest of parents.keys()) if (parents.size <= MOST_REMEMBERED || !parents.delete(oldest)) break;
  }

  /** Updates the rows of the wave that are there already, and returns each as it is stored. */
  async adopt(wave: readonly Draft[]): Promise<Map<Draft, Row>> {
    const adopted = new Map<Draft, Row>();
    if (!isBelowTrigger(wave[0]!.table)) return adopted;
    const byKey = new Map<KeyRule, Draft[]>();
    for (const draft of wave) {
      const keys = draft.plan.constraints.keys.filter((key) => triggeredKeys(key).length > 0);
      for (const key of keys)
        if (this.isAdoptable(key, rowOf(draft, key.columns))) entry(byKey, key, () => []).push(draft);
    }
    for (const [key, drafts] of byKey) {
      await this.database.fireDeferred(lateMakersOf(key));
      const found = await this.find(
        key,
        drafts.filter((draft) => !adopted.has(draft)),
      );
      const changesOf = (draft: Draft): Column[] => changedColumns(draft, key, found.get(draft)!);
      const givenOf = (draft: Draft): Column[] => changesOf(draft).filter((column) => isUsers(draft, column));
      const shapeOf = (draft: Draft): string => [changesOf(draft), givenOf(draft)].map(propertiesOf).join(';');
      for (const alike of groupBy(found.keys(), shapeOf).values())
        await this.update(key, alike, changesOf(alike[0]!), givenOf(alike[0]!));
      for (const [draft, row] of await this.find(key, [...found.keys()])) adopted.set(draft, row);
    }
    return adopted;
  }

  /** The table may refuse a change, as a log does. Inferred values are not worth failing for, and the user's are. */
  private async update(key: KeyRule, drafts: readonly Draft[], changed: Column[], given: Column[]): Promise<void> {
    const rows = drafts.map((draft) => ({ ...draft.toRow(), ...rowOf(draft, key.columns) }));
    const set = async (database: Database, columns: Column[]): Promise<void> => {
      if (columns.length > 0) await database.update({ key: key.columns, columns, touch: false }, rows);
    };
    if (changed.length === given.length) return set(this.database, given);
    try {
      await this.database.transaction((inner) => set(inner, changed));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await set(this.database, given);
    }
  }

  /** Two drafts with one key cannot both have the row: the second is left to fail. */
  private async find({ columns }: KeyRule, drafts: readonly Draft[]): Promise<Map<Draft, Row>> {
    const byText = new Map(drafts.toReversed().map((draft) => [textOfRow(rowOf(draft, columns), columns), draft]));
    const rows = await this.database.findRows(
      columns,
      drafts.map((draft) => draft.valuesOf(columns)),
    );
    return new Map(
      rows.flatMap((row) => [byText.get(textOfRow(row, columns)) ?? []].flat().map((draft) => [draft, row])),
    );
  }

  private get call(): Call {
    if (this.ownCall) return this.ownCall;
    const call = { isUndone: false };
    this.database.onUndo(markerOfUndone(call));
    return (this.ownCall = call);
  }

  private parentsIn({ id }: Table): Map<string, Parent> {
    const byDatabase = this.scope.memory(PARENTS, () => new WeakMap<object, Map<string, Map<string, Parent>>>());
    return entry(
      entry(byDatabase, this.database.identity, () => new Map()),
      id,
      () => new Map(),
    );
  }

  private parentOf({ columns, target, targetColumns }: ForeignKey, row: Row): Parent | undefined {
    const parent = this.parentsIn(target).get(textOfKey(targetColumns, valuesIn(row, columns)));
    return parent?.call.isUndone ? undefined : parent;
  }
}
