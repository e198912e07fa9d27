import { violatesKey } from '../../database/connection/failures.js';
import { constraintsOf } from '../../inference/constraints.js';
import { propertiesOf } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Draft } from '../row/draft.js';

function reasonFor(draft: Draft, column: Column): string | undefined {
  const { kind, isFromLayerFunction } = draft.cell(column);
  if (kind === 'hook') return 'set or read by a hook, and so is never drawn again';
  if (draft.isPreset(column) && draft.origin!.as === 'parent')
    return 'taken from the row that this parent was made for';
  if (draft.isPreset(column)) return 'the same for all the children of a row, so has() can make only one';
  if (kind === 'constant' && !isFromLayerFunction)
    return 'a constant, which is never altered; a function is drawn again';
  return kind === 'default' && column.default?.kind === 'sequence'
    ? 'from a sequence that is behind the stored rows'
    : undefined;
}

/** Adds to a unique violation why furrow did not avoid it, if the rows show that. */
export function withAdvice(error: unknown, wave: readonly Draft[]): unknown {
  if (!(error instanceof FurrowError)) return error;
  const { table } = wave[0]!;
  const key = constraintsOf(table).keys.find(({ name, columns }) => violatesKey(error, table, name, columns));
  for (const draft of key ? wave : []) {
    const reasons = key!.columns.map((column) => reasonFor(draft, column));
    if (reasons.length === 0 || reasons.includes(undefined)) continue;
    const columns = key!.columns.filter((_, i) => reasons[i] === reasons.at(-1));
    return new FurrowError(error.code, `${error.message} Here ${propertiesOf(columns)} is ${reasons.at(-1)}.`, {
      cause: error.cause,
    });
  }
  return error;
}
