// Rows that point at each other in a circle, so that none can simply be written first.
import type { Writer } from '../../database/adapter.js';
import { describePath, isRequired, isSelfReference } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import { debugLink } from '../row/debug.js';
import type { Draft, Origin } from '../row/draft.js';
import { pause } from '../row/pause.js';
import { linkTo } from './key-values.js';
import { agrees, isFirstTry } from './lineage.js';

/** Has the database put off one of the keys of a required cycle, and returns it. */
export async function deferOneOf(cycle: readonly ForeignKey[], writer: Writer): Promise<ForeignKey> {
  for (const key of cycle) if (!key.enforced || (await writer.defer(key))) return key;
  const deferrable = cycle[0]!.table.behaviour.distribution ? 'DEFERRABLE INITIALLY DEFERRED' : 'DEFERRABLE';
  throw new FurrowError(
    'REQUIRED_CYCLE',
    `These required keys form a cycle, so no row can be written first: ${describePath(cycle)}. Make one optional, or ${deferrable}.`,
  );
}

/** The keys at which one call's cycles are broken: by an update afterwards, or by checking only at the end. */
export class Cycles {
  private readonly breaks = new Map<ForeignKey, 'update' | 'deferral'>();

  constructor(private readonly writer: Writer) {}

  get exist(): boolean {
    return this.breaks.size > 0;
  }

  /** The keys that are written as null, and then updated. */
  get updatedKeys(): ForeignKey[] {
    return this.exist ? [...this.breaks.keys()].filter((key) => this.breaks.get(key) === 'update') : [];
  }

  breaksAt(key: ForeignKey): boolean {
    return this.breaks.has(key);
  }

  breakByUpdate(key: ForeignKey): void {
    this.breaks.set(key, 'update');
  }

  /**
   * Points the key back at the row that this one is being made for, if that row is of the key's target table. A cycle
   * through an optional key is avoided if the key `hasOthers` to choose from.
   */
  close(draft: Draft, key: ForeignKey, hasOthers: (draft: Draft, key: ForeignKey) => boolean): boolean {
    if (draft.origin?.as !== 'parent' || isSelfReference(key)) return false;
    const cycle = [key];
    let step: Origin | undefined = draft.origin;
    for (; step?.as === 'parent'; step = step.row.origin) {
      cycle.unshift(step.key);
      if (step.row.table.id === key.target.id) break;
    }
    if (step?.as !== 'parent') return false;

    const optional = cycle.some((member) => !isRequired(member));
    if ((optional && hasOthers(draft, key)) || !isFirstTry(draft, key) || !agrees(draft, key, step.row)) return false;
    if (!optional && !cycle.some((member) => this.breaks.has(member)))
      pause(async () => this.breaks.set(await deferOneOf(cycle, this.writer), 'deferral'));
    return debugLink(draft, key, 'the row that it is made for') && linkTo(draft, key, step.row);
  }
}
