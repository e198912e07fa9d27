// Which values of a unique key the database already has. A call asks about the few that it has in hand, just before it
// writes them, and reads them all only where that is cheaper.
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import { textOfRow } from '../../inference/sql-value.js';
import { hasLateKey } from '../../schema/keys.js';
import type { Row, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { OMITTED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { pause } from '../row/pause.js';
import { hashOfRow, type TakenKeys } from './taken-keys.js';
import { isNegotiable } from './unique-keys.js';

/** To ask about one row costs about as much as to read this many keys. */
const COST_OF_ASKING = 20;
const FIRST_COMPARISON = 4000;
/** After this many answers of "taken", the key is too crowded to go on guessing. */
const MOST_REFUSALS = 6;
/** Of each deferred key: how many of the values written are kept, to ask about if the commit fails. */
const MOST_UNCONFIRMED = 2000;

class Knowledge {
  /** Whether all that the table held is among the taken keys. */
  isComplete = false;
  /** The highest `seq` of the rows made before all keys were read. Those rows may still repeat a stored key. */
  lastUnchecked = 0;
  /** How many rows were asked about, and how many it takes to look at the table's size again. */
  asked = 0;
  nextComparison = FIRST_COMPARISON;
  refusals = 0;

  covers({ seq }: Draft): boolean {
    return this.isComplete && seq > this.lastUnchecked;
  }
}

export interface StoredKeyOptions {
  isKnownEmpty(table: Table): boolean;
  /** Whether the row can no longer be drawn again by the time that it is written. */
  isFinalOnceComplete(draft: Draft, key: KeyRule): boolean;
  /** For each of these values: whether the stored row that has them would be adopted, and so is not in the way. */
  wouldAdopt(key: KeyRule, rows: readonly Row[], draftAt: (position: number) => Draft): Promise<boolean[]>;
  /** Whether to read all stored keys first, so that running out is noticed while rows are made. */
  readonly readsAll: boolean;
  /** Whether a value that is hardly ever taken is left for the insert to refuse. */
  readonly isOptimistic: boolean;
}

/** The key's inputs as the insert will store them. */
function inputsOf(draft: Draft, key: KeyRule): Row {
  const row: Row = {};
  for (const column of key.inputs) {
    const [value, fallback] = [draft.peek(column), column.default];
    if (value !== OMITTED) row[column.property] = value;
    else
      row[column.property] =
        fallback?.kind === 'constant' ? fallback.value : fallback?.kind === 'sql' ? fallback.expression : null;
  }
  return row;
}

/**
 * Whether the value is rarely taken: an address, a token or a numbered name. Plain words often are, and on Postgres a
 * refused insert uses up an id.
 */
const isHardlyTaken = (draft: Draft, key: KeyRule): boolean =>
  key.inputs.some((column) => {
    const value = draft.peek(column);
    return (
      value === draft.seq || (typeof value === 'string' && draft.cell(column).kind !== 'parent' && /[@\d]/.test(value))
    );
  });

const inputsOfEach = (drafts: readonly Draft[], key: KeyRule): Row[] => drafts.map((draft) => inputsOf(draft, key));

const textOf = (draft: Draft, key: KeyRule): string => textOfRow(inputsOf(draft, key), key.inputs);

function findTaken(database: Database, key: KeyRule, rows: readonly Row[]): Promise<number[]> {
  return database.findTaken(key.definition, key.inputs, rows);
}

export class StoredKeys {
  private readonly knowledge = new Map<KeyRule, Knowledge>();
  /** For rows that were asked about one by one: the values that were free. */
  private readonly cleared = new WeakMap<Draft, Map<KeyRule, string>>();
  private readonly unconfirmed = new Map<KeyRule, Row[]>();

  constructor(
    private readonly database: Database,
    private readonly taken: TakenKeys,
    private readonly options: StoredKeyOptions,
  ) {}

  /** Asks the database now, by pausing, if the row cannot wait for `findClashing`. */
  consult(draft: Draft, key: KeyRule): void {
    const { options } = this;
    const { table } = draft;
    const knowledge = this.knowledgeOf(key, table);
    if (knowledge.isComplete || !isNegotiable(draft, key) || (key.definition.isPreference && !options.readsAll)) return;
    if (options.readsAll || !key.isSearchable) pause(() => this.readAll(key, draft));
    knowledge.lastUnchecked = Math.max(knowledge.lastUnchecked, draft.seq);
    if (!options.isFinalOnceComplete(draft, key) || this.isCleared(draft, key)) return;
    const cleared = entry(this.cleared, draft, () => new Map());
    pause(async () => {
      if ((await this.ask(key, [draft])).length === 0) cleared.set(key, textOf(draft, key));
      else this.taken.of(key).add(this.taken.hashOf(key, draft)!);
    });
  }

  /** The rows of a wave that repeat a stored key, each with that key. With `mayHaveChanged`, nothing is taken as known. */
  async findClashing(wave: readonly Draft[], mayHaveChanged: boolean): Promise<Map<Draft, KeyRule>> {
    const isInDoubt = (draft: Draft, key: KeyRule): boolean =>
      mayHaveChanged ||
      !(
        this.knowledgeOf(key, draft.table).covers(draft) ||
        this.isCleared(draft, key) ||
        (this.options.isOptimistic && key.definition.failsInsert && isHardlyTaken(draft, key))
      );
    const clashing = new Map<Draft, KeyRule>();
    for (const [key, drafts] of this.byKey(wave, isInDoubt))
      for (const draft of await this.ask(key, drafts)) entry(clashing, draft, () => key);
    return clashing;
  }

  /**
   * Remembers a wave's values before it is written. A deferred key reports a clash with another writer only at the
   * commit.
   */
  noteUnconfirmed(wave: readonly Draft[]): void {
    if (!hasLateKey(wave[0]!.table)) return;
    for (const [key, drafts] of this.byKey(wave, (_, { definition }) => !definition.failsInsert)) {
      const rows = entry(this.unconfirmed, key, () => []);
      if (rows.length < MOST_UNCONFIRMED) rows.push(...inputsOfEach(drafts, key));
    }
  }

  /** Asks through another connection, or after the call's transaction has ended. */
  async isAnyTaken(outside: Database, wave: readonly Draft[]): Promise<boolean> {
    const refused = [...this.byKey(wave, () => true)].map(([key, drafts]) => [key, inputsOfEach(drafts, key)] as const);
    for (const [key, rows] of [...refused, ...this.unconfirmed]) {
      if ((await outside.statement((inner) => findTaken(inner, key, rows))).length > 0) return true;
    }
    return false;
  }

  /** For each key, the rows that it covers and that could be drawn again. */
  private byKey(wave: readonly Draft[], isWanted: (draft: Draft, key: KeyRule) => boolean): Map<KeyRule, Draft[]> {
    const byKey = new Map<KeyRule, Draft[]>();
    for (const draft of wave) {
      for (const key of draft.plan.constraints.keys) {
        if (!key.isSearchable || key.definition.isPreference || !isWanted(draft, key) || !isNegotiable(draft, key))
          continue;
        if (this.taken.hashOf(key, draft)) entry(byKey, key, () => []).push(draft);
      }
    }
    return byKey;
  }

  /** Whether the values that the row has now were found free. */
  private isCleared(draft: Draft, key: KeyRule): boolean {
    const free = this.cleared.get(draft)?.get(key);
    return free !== undefined && free === textOf(draft, key);
  }

  private knowledgeOf(key: KeyRule, table: Table): Knowledge {
    return (
      this.knowledge.get(key) ??
      entry(this.knowledge, key, () => Object.assign(new Knowledge(), { isComplete: this.options.isKnownEmpty(table) }))
    );
  }

  private async ask(key: KeyRule, drafts: readonly Draft[]): Promise<Draft[]> {
    const { table } = drafts[0]!;
    const positions = await findTaken(this.database, key, inputsOfEach(drafts, key));
    const knowledge = this.knowledgeOf(key, table);
    knowledge.asked += drafts.length;
    const taken = positions.map((position) => drafts[position]!);
    const adopts = await this.options.wouldAdopt(key, inputsOfEach(taken, key), (i) => taken[i]!);
    const clashing = taken.filter((_, i) => !adopts[i]);
    if (clashing.length > 0) knowledge.refusals++;
    if (!knowledge.isComplete && (await this.isCheaperToRead(knowledge, table))) await this.readAll(key, drafts[0]!);
    return clashing;
  }

  private async isCheaperToRead(knowledge: Knowledge, table: Table): Promise<boolean> {
    if (knowledge.refusals >= MOST_REFUSALS) return true;
    if (knowledge.asked < knowledge.nextComparison) return false;
    knowledge.nextComparison = knowledge.asked * 2;
    const most = knowledge.asked * COST_OF_ASKING;
    return (await this.database.count(table, most)) < most;
  }

  /** `draft` stands for all the rows that are to come. */
  private async readAll(key: KeyRule, draft: Draft): Promise<void> {
    const { table } = draft;
    const taken = this.taken.of(key);
    for await (const page of this.database.scan(
      table,
      key.inputs.length > 0 ? key.inputs : table.columns.slice(0, 1),
    )) {
      const adopts = await this.options.wouldAdopt(key, page, () => draft);
      for (const [i, row] of page.entries()) {
        const hash = adopts[i] ? undefined : hashOfRow(key, row);
        if (hash) taken.add(hash);
      }
    }
    this.knowledgeOf(key, table).isComplete = true;
  }
}
