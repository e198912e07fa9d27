// Values for a pair such as `subject_type` and `subject_id`.
import { existing } from '../../factory/define/existing.js';
import { passesOwnChecks } from '../../inference/listed-values.js';
import type { Polymorphic } from '../../meaning/polymorphic-links.js';
import type { Row, Table } from '../../schema/model.js';
import { type ColumnContext, scopeOf } from '../../values/core/context.js';

/** `hasRows` is asked as the rows are made. */
export function polymorphicLayer({ type, id, keys }: Polymorphic, hasRows: (table: Table) => boolean): Row {
  const allowed = [...keys].filter(([value]) => passesOwnChecks(type, value));
  const sources = allowed.map(([value, { target, targetColumns }]) => {
    const from = targetColumns[0]!.drizzle as { name: string; columnType: string };
    return { value, target, parent: existing({ from }) };
  });
  const usable = (): typeof sources => sources.filter(({ target }) => hasRows(target));
  return {
    [type.property]: (context: ColumnContext) =>
      usable().length > 0 ? scopeOf(context).random.pick(usable()).value : undefined,
    [id.property]: ({ row }: ColumnContext) => usable().find(({ value }) => value === row[type.property])?.parent,
  };
}
