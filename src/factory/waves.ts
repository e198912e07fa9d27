import { groupBy } from '../support/collections.js';
import type { Draft } from './draft.js';

/**
 * Splits a batch and the parents made for it into waves: rows of one table, each after the waves that it points at.
 * The batch's own rows stay together, so that they get their ids in order.
 */
export function wavesOf(batch: Draft[]): Draft[][] {
  const byTable = (drafts: Draft[]): Draft[][] => [...groupBy(drafts, (draft) => draft.table).values()];
  if (batch.every((draft) => !draft.parents))
    return batch.every((draft) => draft.table === batch[0]!.table) ? [batch] : byTable(batch);

  const { looseKeys } = batch[0]!.call;
  const own = new Set(batch);
  const parents = new Set<Draft>();
  const collect = (draft: Draft): void => {
    for (const parent of draft.parents?.values() ?? []) {
      if (parent.isWritten || own.has(parent) || parents.has(parent)) continue;
      parents.add(parent);
      collect(parent);
    }
  };
  batch.forEach(collect);

  const levels = new Map<Draft | Draft[], number>();
  const levelOf = (draft: Draft): number => {
    const node = own.has(draft) ? batch : draft;
    let level = levels.get(node);
    if (level !== undefined) return level;
    levels.set(node, (level = 0));
    for (const member of node === batch ? batch : [draft]) {
      for (const [key, parent] of member.parents ?? []) {
        if (!parent.isWritten && !looseKeys.has(key)) level = Math.max(level, levelOf(parent) + 1);
      }
    }
    levels.set(node, level);
    return level;
  };
  const ordered = [...[...parents].sort((a, b) => a.seq - b.seq), ...batch];
  return [...groupBy(ordered, levelOf)].sort(([a], [b]) => a - b).flatMap(([, drafts]) => byTable(drafts));
}
