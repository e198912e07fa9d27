// Random schemas, with Ajv as the judge.
import { Ajv2020 } from 'ajv-8/dist/2020.js';
import fc from 'fast-check';
import { fromSchema, samples } from 'furrow/values';
import { expect, test } from 'vitest';

const settings = { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: Number(process.env.PROPERTY_RUNS ?? 100) };
const ajv = new Ajv2020({ strict: false, validateFormats: false, multipleOfPrecision: 9 });

const small = (max) => fc.integer({ min: 0, max });
const some = (keywords, ...requiredKeys) => fc.record(keywords, { requiredKeys });
const NAMES = ['email', 'name', 'count', 'price', 'createdAt', 'tags', 'x'];
const PATTERNS = ['^[A-Z]{3}$', '^a.*z$', '\\d\\d', '^(foo|bar)-\\d+$', '^\\p{Lu}\\p{Ll}+$', '^[^@\\s]+@[^@\\s]+$'];

const range = fc.tuple(fc.integer({ min: -1000, max: 1000 }), fc.integer({ min: 20, max: 5000 }));
const numbers = fc
  .tuple(fc.constantFrom('integer', 'number'), range, fc.constantFrom(undefined, 0.1, 0.25, 3, 7), small(4))
  .map(([type, [low, width], multipleOf, way]) => ({
    type,
    multipleOf,
    ...[
      {},
      { minimum: low },
      { exclusiveMaximum: low },
      { minimum: low, maximum: low + width },
      { exclusiveMinimum: low, exclusiveMaximum: low + width },
    ][way],
  }));
const scalars = fc.oneof(
  numbers,
  fc
    .tuple(small(40), small(9))
    .map(([minLength, more]) => ({ type: 'string', minLength, maxLength: minLength + more })),
  fc.constantFrom(...PATTERNS).map((pattern) => ({ type: 'string', pattern })),
  fc.constantFrom(
    true,
    { type: 'boolean' },
    { type: ['string', 'null'] },
    { const: { a: [1] } },
    { enum: [1, 'b', null] },
  ),
);

/** Each of these has values. */
const { satisfiable } = fc.letrec((tie) => {
  const inner = tie('satisfiable');
  const members = fc.dictionary(fc.constantFrom(...NAMES), inner, { maxKeys: 4, noNullPrototype: true });
  const objects = fc
    .tuple(members, small(4))
    .map(([properties, count]) => ({ type: 'object', properties, required: Object.keys(properties).slice(0, count) }));
  return {
    satisfiable: fc.oneof(
      { maxDepth: 3 },
      scalars,
      objects,
      objects.map((object) => ({ ...object, additionalProperties: false })),
      some({ type: fc.constant('object'), additionalProperties: inner, minProperties: small(4) }, 'type'),
      some({ type: fc.constant('array'), items: inner, minItems: small(3), maxItems: fc.constant(3) }, 'type'),
      fc
        .array(inner, { minLength: 1, maxLength: 3 })
        .map((prefixItems) => ({ prefixItems, items: false, minItems: 1 })),
      fc.array(inner, { minLength: 1, maxLength: 3 }).map((anyOf) => ({ anyOf })),
      fc.tuple(objects, inner).map(([one, more]) => ({ allOf: [one, { properties: { more }, required: ['more'] }] })),
      inner.map((value) => ({
        properties: { value, next: { anyOf: [{ $ref: '#' }, { type: 'null' }] } },
        required: ['next'],
      })),
    ),
  };
});

/** These may contradict themselves. */
const combined = fc.oneof(
  fc.tuple(satisfiable, satisfiable).map((allOf) => ({ allOf })),
  fc.tuple(satisfiable, satisfiable).map((oneOf) => ({ oneOf })),
  fc.tuple(satisfiable, satisfiable).map(([one, not]) => ({ allOf: [one], not })),
  fc.tuple(scalars, satisfiable, satisfiable).map(([a, b, c]) => ({ if: a, then: b, else: c })),
  satisfiable.map((items) => ({ type: 'array', items, minItems: 3, uniqueItems: true })),
);

function expectValid(schema, values) {
  const validate = ajv.compile(schema);
  expect(values.filter((value) => !validate(JSON.parse(JSON.stringify(value))))).toEqual([]);
}

test('a schema that has values gets values that Ajv accepts', () => {
  fc.assert(
    fc.property(satisfiable, (schema) => expectValid(schema, samples(fromSchema(schema), 10))),
    settings,
  );
});

test('a schema that may contradict itself gets valid values or an error, and never a wrong value', () => {
  let refused = 0;
  const property = fc.property(combined, (schema) => {
    let values = [];
    try {
      values = samples(fromSchema(schema), 5);
    } catch (error) {
      expect(error.message).toMatch(/^fromSchema: .*#/);
      refused++;
    }
    expectValid(schema, values);
  });
  fc.assert(property, settings);
  expect(refused).toBeLessThan(settings.numRuns / 2);
});

test('a recursive schema ends, even where most branches lead on', () => {
  const pair = (op) => ({
    properties: { op: { const: op }, left: { $ref: '#' }, right: { $ref: '#' } },
    required: ['op', 'left', 'right'],
    type: 'object',
  });
  const schema = { oneOf: [pair('+'), pair('-'), pair('*'), { type: 'integer' }] };
  const values = samples(fromSchema(schema), 50);
  expectValid(schema, values);
  expect(Math.max(...values.map((value) => JSON.stringify(value).length))).toBeLessThan(3000);
});

test('the spellings of older drafts and of OpenAPI 3.0 are understood', () => {
  const made = (schema) => new Set(samples(fromSchema(schema), 60).map((value) => JSON.stringify(value)));
  expect(made({ type: 'integer', minimum: 1, exclusiveMinimum: true, maximum: 2, nullable: true })).toEqual(
    new Set(['2', 'null']),
  );
  expect(
    made({ items: [{ $ref: '#/definitions/a~1b' }], additionalItems: false, definitions: { 'a/b': { const: 1 } } }),
  ).toEqual(new Set(['[1]']));
});
