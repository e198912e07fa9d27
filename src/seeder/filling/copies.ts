import { constraintsOf } from '../../inference/constraints.js';
import { shorten } from '../../inference/fitting.js';
import { closedValues } from '../../inference/listed-values.js';
import type { Copy } from '../../meaning/columns/derivations.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { valuesIn } from '../../schema/keys.js';
import type { Row, Table } from '../../schema/model.js';
import type { ColumnContext } from '../../values/core/context.js';

/** The copies that a layer can make. A column in a unique key or a CHECK is left to that constraint. */
export function copiesOf(table: Table): Copy[] {
  const { checks, keys } = constraintsOf(table);
  return tableMeaningOf(table).copies.filter(
    ({ column }) => ![...checks, ...keys].some(({ columns }) => columns.includes(column)) && !closedValues(column),
  );
}

/** Gives each copy its parent's value. Where there is none, the column is null, or is inferred if it is required. */
export function copiesLayer(table: Table): Row {
  const layer: Row = {};
  for (const { column, key, original } of copiesOf(table)) {
    const via = key.columns.at(-1)!.property;
    layer[column.property] = ({ row, parent }: ColumnContext): unknown => {
      const isSet = valuesIn(row, key.columns).every((value) => value !== null);
      const value = isSet ? (parent(key.target.drizzle, { via }) as Row)[original.property] : null;
      if (typeof value === 'string') return shorten(value, column.type.length);
      return column.notNull ? undefined : null;
    };
  }
  return layer;
}
