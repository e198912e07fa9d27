// Finds out something about a parent, such as its tenant or its age, whether that parent was made, drawn or named.
import type { ForeignKey } from '../../schema/model.js';
import { chunks, entry } from '../../support/collections.js';
import type { Draft } from '../row/draft.js';
import { pause } from '../row/pause.js';
import { keyOf, madeParentOf } from './key-values.js';
import type { Pool } from './pool.js';
import type { Key, Question, Store } from './store.js';

/** One small thing that a row wants to know of a parent. */
export interface Fact<T> {
  /** Equal for two facts that give the same answers. */
  readonly name: string;
  /** The fact for a row that this call has made. */
  ofDraft(draft: Draft): T;
  /** The fact for each stored row that the key would point at with these values. */
  read(key: ForeignKey, keys: readonly Key[]): Promise<readonly T[]>;
  /** The fact, if the key's values alone tell it. */
  ofKey?(key: ForeignKey, values: Key): T | undefined;
  /** The fact for each entry of a pool, if those are known without a query. */
  ofPool?(key: ForeignKey, pool: Pool): readonly T[] | undefined;
}

const PAGE = 2000;
/** A pool with no more entries than this for each row being made is read whole, and not asked about row by row. */
const ENTRIES_PER_ROW = 4;
const SMALL_POOL = 200;

/** Any method may pause. */
export class Facts<T> {
  private readonly questions = new Map<ForeignKey, Question<T>>();

  constructor(
    readonly fact: Fact<T>,
    private readonly store: Store,
  ) {}

  /** Undefined if the key is not set. */
  ofParent(draft: Draft, key: ForeignKey): T | undefined {
    const picked = draft.entryOf(key);
    const known = picked?.pool.notes.get(this.fact.name) as T[] | undefined;
    const isAsPicked =
      known &&
      !picked!.row &&
      key.columns.length === 1 &&
      draft.peek(key.columns[0]!) === picked!.pool.value(picked!.at, 0);
    if (isAsPicked && picked!.at < known.length) return known[picked!.at];
    const values = keyOf(draft, key);
    if (!values) return undefined;
    const parent = madeParentOf(draft, key, values);
    if (parent) return this.fact.ofDraft(parent);
    const isCheap =
      picked && (known || picked.pool.size <= Math.max(SMALL_POOL, ENTRIES_PER_ROW * this.store.expected()));
    return isCheap ? this.ofPool(key, picked.pool)[picked.at] : this.ofKey(key, values);
  }

  ofKey(key: ForeignKey, values: Key): T {
    const { fact } = this;
    const ask = (): Question<T> => ({
      name: `${fact.name} by ${key.targetColumns.map(({ name }) => name).join()}`,
      columns: key.targetColumns,
      read: (keys) => fact.read(key, keys),
    });
    return fact.ofKey?.(key, values) ?? this.store.ask(entry(this.questions, key, ask), values);
  }

  /** The fact for each entry of the pool. */
  ofPool(key: ForeignKey, pool: Pool): readonly T[] {
    const { fact } = this;
    const facts = (pool.notes.get(fact.name) ??
      entry(pool.notes, fact.name, () => fact.ofPool?.(key, pool)?.slice() ?? [])) as T[];
    while (facts.length < pool.size) {
      const draft = pool.rowAt(facts.length);
      const next = draft ? fact.ofDraft(draft) : fact.ofKey?.(key, pool.key(facts.length));
      if (!draft && next === undefined) pause(() => this.readStored(key, pool, facts));
      facts.push(next as T);
    }
    return facts;
  }

  /** Goes on as far as the next entry that is held as a row. */
  private async readStored(key: ForeignKey, pool: Pool, facts: T[]): Promise<void> {
    const keys = function* (first: number): Generator<Key> {
      for (let at = first; at < pool.size && !pool.rowAt(at); at++) yield pool.key(at);
    };
    for (const page of chunks(keys(facts.length), PAGE))
      for (const fact of await this.fact.read(key, page)) facts.push(fact);
  }
}
