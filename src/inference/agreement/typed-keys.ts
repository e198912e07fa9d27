import { isNamedBy } from '../../meaning/keys.js';
import { meaningOf } from '../../meaning/meaning.js';
import { isRequired } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import type { Draw } from '../draw.js';
import { listedValues } from '../listed-values.js';

/**
 * For one of several optional keys, where a column such as `alert_type` says which is set: whether that column names
 * this key.
 */
export function chosenByType(column: Column): ((draw: Draw) => boolean | undefined) | undefined {
  const optional = column.table.foreignKeys.filter((key) => !isRequired(key) && key.columns.length === 1);
  const own = optional.find(({ columns }) => columns[0] === column);
  const isType = (other: Column): boolean => {
    const { value } = meaningOf(other);
    const types = value?.is === 'text' && value.kind === 'type' ? (listedValues(other) ?? []) : [];
    const named = optional.filter((key) => types.some((type) => isNamedBy(key, type)));
    return (
      named.length > 1 && named.includes(own!) && distinct(named.map(({ target }) => target)).length === named.length
    );
  };
  const typeColumn = own && column.table.columns.find(isType);
  if (!typeColumn) return undefined;
  const types = listedValues(typeColumn)!.filter((type) => isNamedBy(own, type));
  return (draw) => {
    const type = draw.sibling(typeColumn);
    return typeof type === 'string' ? types.includes(type) : undefined;
  };
}
