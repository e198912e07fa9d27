import { createRequire } from 'node:module';
import { Validator } from '@seriousme/openapi-schema-validator';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineFactory, fill } from '../../src/index.js';
import { createServer } from '../../src/server/index.js';
import { COLUMN_TYPES, everyType } from '../support/column-types.js';
import { onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';

// The validator's own Ajv, since ESLint's is too old for OpenAPI 3.1.
const besideValidator = createRequire(createRequire(import.meta.url).resolve('@seriousme/openapi-schema-validator'));
const Ajv = besideValidator('ajv/dist/2020.js');
const addFormats = besideValidator('ajv-formats');

/** A server with a valid description, and a `send` that holds each request's body and each response to it. */
async function described(options) {
  const { fetch } = createServer(options);
  const document = await (await fetch(new Request('http://localhost/openapi.json'))).json();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const ajv = addFormats(new Ajv({ allowUnionTypes: true, keywords: ['components'] }));
  const faultsOf = ({ content }, value) => {
    const validate = ajv.compile({ ...content['application/json'].schema, components: document.components });
    return validate(value) ? [] : validate.errors;
  };

  async function send(method, path, body?) {
    const init = { method, body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    const response = await fetch(new Request(`http://localhost${path}`, init));
    const template = path.replace(/\?.*/, '').replace(/(?<=.)\/.+/, '/{id}');
    const { requestBody, responses } = document.paths[template][method.toLowerCase()];
    if (body) expect(faultsOf(requestBody, body)).toEqual([]);
    const expected = responses[response.ok ? response.status : 'default'];
    const answer = expected.content && (await response.json());
    expect(answer ? faultsOf(expected, answer) : await response.text()).toHaveLength(0);
    return { status: response.status, ...answer };
  }
  return { document, send, faultsOf };
}

onEachDatabase(({ dialect, kit, open }) => {
  const { table, id, text } = kit;

  test('every route answers as it is described, with every sort and include that it lists', async () => {
    const schema = blog(kit);
    const { db } = await open(schema);
    await fill(db, schema, { count: 30 });
    const { document, send } = await described({ db, schema, write: true });
    for (const { link } of (await send('GET', '/')).data) {
      const lists = document.paths[link].get.parameters.filter(({ explode }) => explode === false);
      const query = lists.map(({ name, schema }) => `${name}=${schema.items.enum}`).join('&');
      expect(await send('GET', `${link}?${query}`)).toMatchObject({
        status: 200,
        meta: { truncated: expect.any(Array) },
      });
      const { data } = await send('POST', link, {});
      const path = `${link}/${data.id ?? [data.postId, data.tagId]}`;
      const statuses = [];
      for (const request of [
        ['GET', `${path}?${query}`],
        ['PATCH', path, data],
        ['DELETE', path],
        ['GET', path],
      ])
        statuses.push((await send(...request)).status);
      expect(statuses).toEqual([200, 200, 204, 404]);
    }
  });

  test('every type of column is described, in both directions', async () => {
    const things = table('things', { id: id(), ...everyType(dialect) });
    const { db } = await open({ things });
    const values = Object.entries(COLUMN_TYPES[dialect]()).map(([name, [, value]]) => [name, value]);
    const samples = fc.sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }), {
      numRuns: 50,
      seed: 1,
    });
    // Drizzle 0.45 reads a null in an array of enums as the text "NULL", which is no member.
    for (const sample of samples) if (sample.moods) sample.moods = sample.moods.filter(Boolean);
    await defineFactory(things).createMany(db, [dialect === 'postgres' ? { double: NaN } : {}, ...samples]);
    const { send } = await described({ db, schema: { things }, write: true });
    const { data } = await send('GET', '/things?perPage=100');
    for (const row of data.slice(0, 3)) expect((await send('PATCH', `/things/${row.id}`, row)).status).toBe(200);
  });

  test('the description refuses a row of the wrong shape', async () => {
    const schema = blog(kit);
    const { document, faultsOf } = await described({ db: (await open()).db, schema });
    const found = document.paths['/tags/{id}'].get.responses[200];
    const rows = [
      { id: 1, name: 'a' },
      { id: 1 },
      { id: '1', name: 'a' },
      { id: 1, name: null },
      { id: 1, name: 'a', b: 1 },
    ];
    expect(rows.map((data) => faultsOf(found, { data }).length)).toEqual([0, 1, 1, 1, 1]);
  });

  test('a read-only server lists no writes, and a table without a key no ids, under any export name', async () => {
    const schema = { $logs: table('logs', { page: text() }), città: table('towns', { id: id() }) };
    const { document, send } = await described({ db: (await open(schema)).db, schema });
    expect(Object.entries(document.paths).map(([path, item]) => `${path} ${Object.keys(item)}`)).toEqual([
      '/ get',
      '/%24logs get',
      '/citt%C3%A0 get',
      '/citt%C3%A0/{id} parameters,get',
    ]);
    expect(document.paths['/%24logs'].get.parameters.map(({ name }) => name)).toEqual([
      'page',
      'perPage',
      'sort',
      'where.page',
    ]);
    expect((await send('GET', '/citt%C3%A0')).status).toBe(200);
  });
});
