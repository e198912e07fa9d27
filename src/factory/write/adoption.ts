// A trigger may already have made the row that a factory describes, as a profile for each account. That row is adopted:
// it gets the factory's values, and counts as the factory's own.
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import { textOfRow } from '../../inference/sql-value.js';
import { givesPower } from '../../meaning/accounts/standing.js';
import { propertiesOf } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { distinct, groupBy } from '../../support/collections.js';
import { isExisting } from '../define/existing.js';
import { OMITTED } from '../row/cell.js';
import { type Draft, rowOfDraft } from '../row/draft.js';
import { isRefusal } from './refusals.js';
import { triggeredKeysOf, type TriggerRows } from './trigger-rows.js';

const isTriggered = (key: KeyRule): boolean =>
  key.columns.length > 0 && triggeredKeysOf(key.columns[0]!.table).some((triggered) => triggered.key === key);

const keyOfDraft = (draft: Draft, { columns }: KeyRule): Row =>
  Object.fromEntries(columns.map((column) => [column.property, draft.knownValue(column)]));

function isSetByUser(draft: Draft, column: Column): boolean {
  const { kind, given } = draft.cell(column);
  return ['constant', 'function', 'hook'].includes(kind) || given !== undefined || draft.isPreset(column);
}

/** Whether the user asked for this very value, and did not leave it to a draw. */
function isNamed(draft: Draft, column: Column): boolean {
  const { kind, given, isFromLayerFunction } = draft.cell(column);
  return (
    (kind === 'constant' && !isFromLayerFunction) ||
    draft.isPreset(column) ||
    (given !== undefined && !isExisting(given))
  );
}

/** What the user gave wins. What furrow inferred only fills what the trigger left null. */
function changedColumns(draft: Draft, key: KeyRule, stored: Row): Column[] {
  return draft.table.columns.filter((column) => {
    if (draft.peek(column) === OMITTED || key.columns.includes(column) || column.default?.kind === 'sequence')
      return false;
    return !column.generated && (isSetByUser(draft, column) || stored[column.property] === null);
  });
}

/**
 * Whether the user means the stored row. They do if they named its key, or if it is the one row of a parent made for
 * this draft. The one row of a drawn parent, or one that their function chose, is adopted only if that demotes nobody.
 * Any other match is a coincidence.
 */
function isMeant(draft: Draft, key: KeyRule, stored: Row): boolean {
  if (key.columns.every((column) => isNamed(draft, column))) return true;
  const toParent = draft.table.foreignKeys.find(({ columns }) => key.columns.every((one) => columns.includes(one)));
  if (toParent && draft.parents.has(toParent)) return true;
  const isComputed = (column: Column): boolean => isSetByUser(draft, column) && !isExisting(draft.cell(column).given);
  if (!toParent && !key.columns.every(isComputed)) return false;
  return !draft.table.columns.some((column) => isSetByUser(draft, column) && givesPower(column, stored[column.name]));
}

export class Adoption {
  constructor(
    private readonly database: Database,
    private readonly triggerRows: TriggerRows,
  ) {}

  /** For each of these values of the key: whether the stored row that has it would be adopted, and so is not in the way. */
  async wouldAdopt(key: KeyRule, rows: readonly Row[], draftAt: (position: number) => Draft): Promise<boolean[]> {
    if (!isTriggered(key)) return rows.map(() => false);
    const stored = await this.triggerRows.untouched(key, rows);
    return stored.map((row, position) => row !== undefined && isMeant(draftAt(position), key, row));
  }

  /** Updates the rows of the wave that are there already, and returns each as it is stored. */
  async adopt(wave: readonly Draft[]): Promise<Map<Draft, Row>> {
    const adopted = new Map<Draft, Row>();
    const triggered = triggeredKeysOf(wave[0]!.table);
    for (const key of distinct(triggered.map((one) => one.key))) {
      const left = wave.filter((draft) => !adopted.has(draft));
      const verdicts = await this.wouldAdopt(
        key,
        left.map((draft) => keyOfDraft(draft, key)),
        (i) => left[i]!,
      );
      const found = await this.find(
        key,
        left.filter((_, i) => verdicts[i]),
      );
      const changesOf = (draft: Draft): Column[] => changedColumns(draft, key, found.get(draft)!);
      const givenOf = (draft: Draft): Column[] => changesOf(draft).filter((column) => isSetByUser(draft, column));
      const shapeOf = (draft: Draft): string => [changesOf(draft), givenOf(draft)].map(propertiesOf).join(';');
      for (const alike of groupBy(found.keys(), shapeOf).values())
        await this.update(key, alike, changesOf(alike[0]!), givenOf(alike[0]!));
      for (const [draft, row] of await this.find(key, [...found.keys()])) {
        adopted.set(draft, row);
        for (const one of triggered) this.triggerRows.noteAdopted(one.key, row);
      }
    }
    return adopted;
  }

  /** The table may refuse updates, as a log does. That is an error for the user's values, but not for inferred ones. */
  private async update(key: KeyRule, drafts: readonly Draft[], changed: Column[], given: Column[]): Promise<void> {
    const rows = drafts.map((draft) => ({ ...rowOfDraft(draft), ...keyOfDraft(draft, key) }));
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
  private async find(key: KeyRule, drafts: readonly Draft[]): Promise<Map<Draft, Row>> {
    const { columns } = key;
    const byText = new Map(drafts.toReversed().map((draft) => [textOfRow(keyOfDraft(draft, key), columns), draft]));
    const rows = await this.database.findRows(
      columns,
      drafts.map((draft) => draft.valuesOf(columns)),
    );
    return new Map(
      rows.flatMap((row) => [byText.get(textOfRow(row, columns)) ?? []].flat().map((draft) => [draft, row])),
    );
  }
}
