import { isComparable } from '../../database/queries/records.js';
import { identityOf, propertiesOf } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import type { Collection } from '../collection.js';
import { MOST_CHILDREN, MOST_INCLUDES, MOST_PER_PAGE_WITH_INCLUDES } from '../includes.js';
import { filterName, MOST_PER_PAGE, USUAL_PER_PAGE } from '../query.js';
import { type JsonSchema, valueSchema } from './column-schemas.js';

const NULL_WORD = { type: 'string', const: 'null' };

const inQuery = (name: string, description: string, schema: JsonSchema): object => ({
  name,
  in: 'query',
  description,
  schema,
});

/** Undefined where there is no choice. */
function commaList(name: string, description: string, choices: readonly string[], maxItems?: number): object[] {
  const schema = { type: 'array', items: { type: 'string', enum: choices }, maxItems };
  return choices.length > 0 ? [{ ...inQuery(name, description, schema), style: 'form', explode: false }] : [];
}

function filterParameters(column: Column): object[] {
  const choices = [
    ...(isComparable(column) ? [valueSchema(column, 'request')] : []),
    ...(column.notNull ? [] : [NULL_WORD]),
  ];
  const schema = choices.length > 1 ? { anyOf: choices } : choices[0];
  return schema ? [inQuery(filterName(column), `Only rows whose ${column.property} is this.`, schema)] : [];
}

export function includeParameters({ relations }: Collection): object[] {
  const description = `Parents and children to add to each row. At most ${MOST_CHILDREN} children of each kind.`;
  return commaList('include', description, [...relations.keys()], MOST_INCLUDES);
}

export function listParameters(collection: Collection): object[] {
  const { columns } = collection.table;
  const orders = columns.filter(isComparable).flatMap(({ property }) => [property, `-${property}`]);
  const perPage = { type: 'integer', minimum: 1, maximum: MOST_PER_PAGE, default: USUAL_PER_PAGE };
  return [
    inQuery('page', 'A page past the end is empty.', { type: 'integer', minimum: 1, default: 1 }),
    inQuery('perPage', `With include, at most ${MOST_PER_PAGE_WITH_INCLUDES}.`, perPage),
    ...commaList('sort', 'A minus sign is descending.', orders),
    ...includeParameters(collection),
    ...columns.flatMap(filterParameters),
  ];
}

export function idParameter(table: Table): object {
  const key = identityOf(table);
  const description = `The row's ${propertiesOf(key)}.`;
  // A path writes an array with commas between its items.
  const parts = { type: 'array', items: { type: 'string' }, minItems: key.length, maxItems: key.length };
  const schema = key.length === 1 ? valueSchema(key[0]!, 'request') : parts;
  return { name: 'id', in: 'path', required: true, description, schema };
}
