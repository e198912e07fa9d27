// A number that is unique within a parent, such as an issue's.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { wordsOf } from '../names.js';

const COUNTING_NAME =
  /(^|_)(number|num|no|nr|position|pos|order|ordinal|index|idx|rank|seq|sequence|version|revision|step|line|attempt|iid)$/;

/** The table's counting columns, each with the columns of the parent that it counts within. */
export function ordinalsOf(table: Table): ReadonlyMap<Column, readonly Column[]> {
  const found = table.uniqueKeys.flatMap(({ parts }): [Column, Column[]][] => {
    const columns = parts.filter((part) => typeof part !== 'string');
    const [counted, ...others] = columns.filter((column) => !isInForeignKey(column));
    const isCounted =
      counted?.type.kind === 'integer' && counted.type.dimensions.length === 0 && COUNTING_NAME.test(wordsOf(counted));
    const isPlain = others.length === 0 && columns.length === parts.length && parts.length > 1;
    return isCounted && isPlain ? [[counted, columns.filter(isInForeignKey)]] : [];
  });
  return new Map(found);
}
