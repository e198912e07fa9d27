// Keeps two parents of a row under the same ancestor: a card and its label on one board.
import type { Database } from '../../../database/database.js';
import type { Path, SharedAncestor } from '../../../meaning/tenants/common-ancestors.js';
import { identityOf, isRequired, valuesIn } from '../../../schema/keys.js';
import type { ForeignKey } from '../../../schema/model.js';
import { entry, groupBy } from '../../../support/collections.js';
import type { Draft } from '../../row/draft.js';
import { type Key, keyText, Lookups, readRows } from '../ancestry/lookups.js';
import { type Fact, keyOf, ParentFacts } from '../ancestry/parent-facts.js';
import type { Among } from '../picker.js';
import type { Pool } from '../pool.js';

/** The text of an ancestor's key, or `null` where that is not known. */
type Ancestor = string | null;

/** One key's path to an ancestor, and that of the key which it must agree with. */
interface Tie {
  readonly own: Path;
  readonly other: Path;
}

interface Index {
  readonly entries: ReadonlyMap<Ancestor, readonly number[]>;
  readonly widest: number;
  readonly size: number;
}

const MOST_REMEMBERED = 10_000;

function ancestorFact(database: Database, path: Path): Fact<Ancestor> {
  const { target, targetColumns } = path.at(-1)!;
  const identity = identityOf(target);
  const textOf = (values: Key): string =>
    keyText(
      identity,
      identity.map((column) => values[targetColumns.indexOf(column)]),
    );
  async function read(hop: number, keys: readonly Key[]): Promise<Ancestor[]> {
    const next = path[hop + 1];
    if (!next) return keys.map(textOf);
    const rows = await readRows(database, path[hop]!.targetColumns, keys, next.columns);
    const above = await read(
      hop + 1,
      rows.flatMap((row) => (row ? [valuesIn(row, next.columns)] : [])),
    );
    let position = 0;
    return rows.map((row) => (row ? above[position++]! : null));
  }
  return {
    isSmall: true,
    ofKey: (_, values) => (path.length === 1 ? textOf(values) : undefined),
    read: (_, keys) => read(0, keys),
    ofDraft: () => null,
  };
}

/** For the rows of one table. Any method may pause. */
export class AgreeingParents {
  private readonly ties = new Map<ForeignKey, Tie[]>();
  private readonly facts = new Map<Path, ParentFacts<Ancestor>>();
  private readonly indexes = new Map<Path, WeakMap<Pool, Index>>();
  private readonly results = new Map<ForeignKey, WeakMap<object, Map<string, Among>>>();
  private readonly sets = new WeakMap<readonly number[], Set<number>>();

  constructor(database: Database, shared: readonly SharedAncestor[], count: number) {
    const lookups = new Lookups();
    for (const [one, other] of shared) {
      for (const tie of [
        { own: one, other },
        { own: other, other: one },
      ]) {
        entry(this.ties, tie.own[0]!, () => []).push(tie);
        this.facts.set(tie.own, new ParentFacts(ancestorFact(database, tie.own), lookups, () => count));
      }
    }
  }

  has(key: ForeignKey): boolean {
    return this.ties.has(key);
  }

  /** The keys that this one must agree with. */
  partnersOf(key: ForeignKey): ForeignKey[] {
    return this.ties.get(key)?.map(({ other }) => other[0]!) ?? [];
  }

  /**
   * Those of `among`, or of the whole pool, that agree with the parents which the row has, and leave one for each that it
   * still needs. `poolOf` gives what such a key will choose from, if it is drawn.
   */
  narrow(
    draft: Draft,
    key: ForeignKey,
    pool: Pool,
    among: Among | undefined,
    poolOf: (key: ForeignKey) => Pool | undefined,
  ): Among | undefined {
    const decided: { own: Path; ancestor: string }[] = [];
    const open: { own: Path; supply: Index; least: number }[] = [];
    for (const { own, other } of this.ties.get(key)!) {
      const partner = other[0]!;
      const ancestor = this.facts.get(other)!.ofParent(draft, partner);
      if (typeof ancestor === 'string') {
        decided.push({ own, ancestor });
        for (const column of key.columns) draft.noteRead(column, partner.columns.at(-1)!);
      }
      const supply = other.length > 1 && isRequired(partner) && !keyOf(draft, partner) && poolOf(partner);
      if (supply) open.push({ own, supply: this.indexOf(other, supply), least: partner.target === key.target ? 2 : 1 });
    }
    if (decided.length + open.length === 0) return among;

    const ancestorsAlong = (path: Path): readonly Ancestor[] => this.facts.get(path)!.ofPool(key, pool);
    const find = (): Among => {
      const tests = [
        ...decided.map(({ own, ancestor }) => [ancestorsAlong(own), (one: Ancestor) => one === ancestor] as const),
        ...open.map(({ own, supply, least }) => {
          const hasRoom = (one: Ancestor): boolean => (supply.entries.get(one)?.length ?? 0) >= least;
          return [ancestorsAlong(own), hasRoom] as const;
        }),
      ];
      const passes = (at: number): boolean => tests.every(([ancestors, test]) => test(ancestors[at]!));
      const [first] = decided;
      if (!first) {
        const entries = (among?.entries ?? Array.from({ length: pool.size }, (_, at) => at)).filter(passes);
        return { entries, widest: among?.widest ?? entries.length };
      }
      const { entries, widest } = this.indexOf(first.own, pool);
      const allowed = among && entry(this.sets, among.entries, () => new Set(among.entries));
      const fitting = entries.get(first.ancestor)?.filter((at) => passes(at) && (allowed?.has(at) ?? true));
      return { entries: fitting ?? [], widest };
    };

    // Most rows ask what an earlier one has asked.
    const byChoice = entry(this.results, key, () => new WeakMap());
    const known = entry(byChoice, among?.entries ?? pool, () => new Map<string, Among>());
    if (known.size > MOST_REMEMBERED) known.clear();
    const paths = this.ties.get(key)!.map(({ own }) => own);
    const question = [
      pool.size,
      ...decided.map(({ own, ancestor }) => `${paths.indexOf(own)}=${ancestor}`),
      ...open.map(({ own, supply }) => `${paths.indexOf(own)}<${supply.size}`),
    ];
    return entry(known, question.join('\0'), find);
  }

  /** A pool's entries by their ancestor. */
  private indexOf(path: Path, pool: Pool): Index {
    const byPool = entry(this.indexes, path, () => new WeakMap<Pool, Index>());
    if (byPool.get(pool)?.size !== pool.size) {
      const ancestors = this.facts.get(path)!.ofPool(path[0]!, pool);
      const entries = groupBy(ancestors.keys(), (at) => ancestors[at]!);
      const widest = [...entries.values()].reduce((most, { length }) => Math.max(most, length), 0);
      byPool.set(pool, { entries, widest, size: pool.size });
    }
    return byPool.get(pool)!;
  }
}
