// The attempts at one table's rows. Each gives up a little more, and runs only if those before it fell short.
import type { Database } from '../../database/database.js';
import type { PassRules } from '../../factory/parents/policies/filling.js';
import { AgreeingParents } from '../../factory/parents/tenants/agreeing-parents.js';
import type { SharedAncestor, SharedAncestors } from '../../meaning/tenants/common-ancestors.js';
import { isRequired, isUniqueOver } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';

/** A dead end also ends the rows that were waiting behind it, so they get further turns. */
const MOST_STRICT_PASSES = 4;

export interface Passes {
  readonly count: number;
  readonly shared: readonly SharedAncestor[];
  /** The links that are only guessed. A guess that costs rows is not worth them. */
  readonly guessed: readonly ForeignKey[];
  /** False if the user has a say in the rows' parents, or every row is needed. */
  readonly mayEndEarly: boolean;
  /** How many rows the table has got so far. */
  made(): number;
  /** Makes as many of the missing rows as it can. */
  run(rules: (database: Database) => PassRules): Promise<void>;
}

export interface Outcome {
  /** Whether the stored parents did not fit together for some row. */
  readonly metDeadEnd: boolean;
  /** How many rows may have a guessed link into another tenant. */
  readonly loose: number;
}

export async function runPasses({ count, shared, guessed, mayEndEarly, made, run }: Passes): Promise<Outcome> {
  let deadEnds = 0;
  const onDeadEnd = mayEndEarly ? () => void deadEnds++ : undefined;
  const pass = (pairs: readonly SharedAncestor[], rules: PassRules): Promise<void> =>
    run((database) => ({
      ...rules,
      agreeing: pairs.length > 0 ? new AgreeingParents(database, pairs, count) : undefined,
    }));

  for (let turn = 1, before = -1; turn <= MOST_STRICT_PASSES && made() > before; turn++) {
    before = made();
    await pass(shared, { onDeadEnd });
    if (made() >= count || deadEnds < turn) break;
  }
  const strict = made();
  const mayLeaveTenant = guessed.filter(isRequired);
  if (strict < count && mayLeaveTenant.length > 0) {
    const declared = shared.filter((pair) => !pair.some(([key]) => mayLeaveTenant.includes(key!)));
    await pass(declared, { onDeadEnd, mayLeaveTenant });
  }
  const loose = made() - strict;
  // An empty table shows nothing, and keeps all those below it empty.
  if (made() === 0 && deadEnds > 0) await pass(shared, {});
  return { metDeadEnd: deadEnds > 0, loose };
}

/**
 * With as many boards as cards and labels, few cards are on a board that has a label. So where a unique key needs many
 * such pairs, these are the keys by which cards and labels are gathered on fewer boards.
 */
export function keysToGather(tables: readonly Table[], ancestors: SharedAncestors): Set<ForeignKey> {
  const isLimited = (pair: SharedAncestor): boolean => {
    const keys = pair.map(([key]) => key!);
    const columns = keys.flatMap((key) => key.columns);
    return keys.every(isRequired) && pair.every(({ length }) => length > 1) && isUniqueOver(keys[0]!.table, columns);
  };
  const keys = tables.flatMap((table) => ancestors.of(table).filter(isLimited).flat()).map((path) => path.at(-1)!);
  return new Set(keys.filter(({ table, columns }) => !isUniqueOver(table, columns)));
}
