import { isRequired } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import { groupBy } from '../../support/collections.js';
import type { Cycles } from '../parents/cycles.js';
import type { Draft } from '../row/draft.js';

type Node = Draft | readonly Draft[];

/** How many waves must come before each row. The batch counts as one row. */
class Levels {
  /** A key that could be set afterwards, if the rows point at each other in a circle. */
  optionalInCycle: ForeignKey | undefined;
  private readonly known = new Map<Node, number>();
  private readonly path: { node: Node; key: ForeignKey }[] = [];

  constructor(
    private readonly batch: readonly Draft[],
    private readonly own: ReadonlySet<Draft>,
    private readonly cycles: Cycles,
  ) {}

  of(draft: Draft): number {
    const { batch, path } = this;
    const node = this.own.has(draft) ? batch : draft;
    const start = path.findIndex((step) => step.node === node);
    if (start >= 0) this.optionalInCycle ??= path.slice(start).find(({ key }) => !isRequired(key))?.key;
    let level = start >= 0 ? 0 : this.known.get(node);
    if (level !== undefined) return level;

    level = 0;
    for (const member of node === batch ? batch : [draft]) {
      for (const [key, parent] of member.parents) {
        if (parent.isWritten || this.cycles.breaksAt(key)) continue;
        path.push({ node, key });
        level = Math.max(level, this.of(parent) + 1);
        path.pop();
      }
    }
    this.known.set(node, level);
    return level;
  }
}

const byTable = (drafts: readonly Draft[]): Draft[][] => [...groupBy(drafts, (draft) => draft.table).values()];

/**
 * Splits a batch and the parents made for it into waves: rows of one table, each after the waves that it points at.
 * The batch's own rows stay together, so that they get their ids in order.
 */
export function wavesOf(batch: readonly Draft[], cycles: Cycles): (readonly Draft[])[] {
  if (batch.every((draft) => draft.parents.size === 0))
    return batch.every((draft) => draft.table === batch[0]!.table) ? [batch] : byTable(batch);

  const own = new Set(batch);
  const parents = new Set<Draft>();
  const collect = (draft: Draft): void => {
    for (const parent of draft.parents.values()) {
      if (parent.isWritten || own.has(parent) || parents.has(parent)) continue;
      parents.add(parent);
      collect(parent);
    }
  };
  batch.forEach(collect);

  const ordered = [...[...parents].sort((a, b) => a.seq - b.seq), ...batch];
  for (;;) {
    const levels = new Levels(batch, own, cycles);
    const waves = groupBy(ordered, (draft) => levels.of(draft));
    if (!levels.optionalInCycle) return [...waves].sort(([a], [b]) => a - b).flatMap(([, drafts]) => byTable(drafts));
    cycles.breakByUpdate(levels.optionalInCycle);
  }
}
