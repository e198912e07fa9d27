// The OpenAPI 3.1 document that a server gives at `/openapi.json`.
import { identityOf } from '../../schema/keys.js';
import type { Collection } from '../collection.js';
import { MOST_CHILDREN } from '../includes.js';
import { columnSchema, type JsonSchema, objectSchema, orNull } from './column-schemas.js';
import { idParameter, includeParameters, listParameters } from './parameters.js';

const STRING = { type: 'string' };
const INTEGER = { type: 'integer' };

const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const reference = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const asJson = (schema: JsonSchema): object => ({ 'application/json': { schema } });
const answer = (description: string, schema: JsonSchema): object => ({ description, content: asJson(schema) });

const TRUNCATED = { ...listOf(STRING), description: 'Links to the lists of included children that were cut short.' };
const PAGING = {
  total: INTEGER,
  page: INTEGER,
  perPage: INTEGER,
  lastPage: INTEGER,
  next: orNull(STRING),
  previous: orNull(STRING),
};
const SHARED_SCHEMAS = {
  'api.Failure': objectSchema({ error: objectSchema({ code: STRING, message: STRING }) }),
  'api.Paging': objectSchema({ ...PAGING, truncated: TRUNCATED }, Object.keys(PAGING)),
};

/** A component's name allows few characters. Others are replaced by their code, so that no two names collide. */
const componentName = (collection: string): string =>
  collection.replace(/\W/gu, (character) => `-${character.codePointAt(0)!.toString(16)}-`);

function operation(operationId: string, summary: string, responses: object, rest: object = {}): object {
  const failure = answer('A failure.', reference('api.Failure'));
  return { operationId, summary, ...rest, responses: { ...responses, default: failure } };
}

function schemasOf({ name, table, relations }: Collection, write: boolean): [string, JsonSchema][] {
  const columns = table.columns.map((column) => [column.property, columnSchema(column, 'response')] as const);
  const related = [...relations.values()].map((relation) => {
    const row = reference(componentName(relation.collection));
    const schema = relation.kind === 'parent' ? orNull(row) : { ...listOf(row), maxItems: MOST_CHILDREN };
    return [relation.name, { ...schema, description: `With include=${relation.name}.` }] as const;
  });
  const row = objectSchema(Object.fromEntries([...columns, ...related]), [...table.columnsByProperty.keys()]);
  if (!write) return [[componentName(name), row]];
  const settable = table.columns.filter((column) => !column.generated);
  const input = Object.fromEntries(settable.map((column) => [column.property, columnSchema(column, 'request')]));
  return [
    [componentName(name), row],
    [`${componentName(name)}.input`, objectSchema(input, [])],
  ];
}

function pathsOf(collection: Collection, write: boolean): [string, object][] {
  const { name, path, table } = collection;
  const component = componentName(name);
  const row = reference(component);
  const stored = answer('The row as it is stored.', objectSchema({ data: row }));
  const requestBody = { required: true, content: asJson(reference(`${component}.input`)) };
  const on = (verb: string, summary: string, responses: object, rest?: object): object =>
    operation(`${verb}_${component}`, summary, responses, { tags: [name], ...rest });

  const page = answer('A page of rows.', objectSchema({ data: listOf(row), meta: reference('api.Paging') }));
  const created = { ...stored, headers: { Location: { description: 'Its path, if it has an id.', schema: STRING } } };
  const all = {
    get: on('list', 'List rows', { 200: page }, { parameters: listParameters(collection) }),
    ...(write && {
      post: on('create', 'Add a row, and make up what it leaves out', { 201: created }, { requestBody }),
    }),
  };
  if (identityOf(table).length === 0) return [[path, all]];

  const found = answer('The row.', objectSchema({ data: row, meta: objectSchema({ truncated: TRUNCATED }) }, ['data']));
  const one = {
    parameters: [idParameter(table)],
    get: on('get', 'Get a row', { 200: found }, { parameters: includeParameters(collection) }),
    ...(write && {
      patch: on('update', 'Change a row', { 200: stored }, { requestBody }),
      delete: on('delete', 'Delete a row', { 204: { description: 'It was deleted.' } }),
    }),
  };
  return [
    [path, all],
    [`${path}/{id}`, one],
  ];
}

export function describeApi(collections: readonly Collection[], write: boolean): object {
  const summaries = objectSchema({ data: listOf(objectSchema({ name: STRING, count: INTEGER, link: STRING })) });
  const root = { get: operation('collections', 'List the collections', { 200: answer('Each one.', summaries) }) };
  return {
    openapi: '3.1.0',
    info: { title: 'furrow serve', version: '1' },
    servers: [{ url: '/' }],
    security: [],
    paths: { '/': root, ...Object.fromEntries(collections.flatMap((one) => pathsOf(one, write))) },
    components: {
      schemas: { ...Object.fromEntries(collections.flatMap((one) => schemasOf(one, write))), ...SHARED_SCHEMAS },
    },
  };
}
