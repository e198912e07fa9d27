import { fromSchema, sample, samples } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

function refusal(schema) {
  try {
    return fromSchema(schema);
  } catch ({ code, message }) {
    return `${code} ${message}`;
  }
}

describe('a Zod schema', () => {
  const Category = z.object({
    name: z.string(),
    get children() {
      return z.array(Category);
    },
  });
  const FORMATS =
    'email url uuid uuidv7 guid ipv4 ipv6 cidrv4 base64 base64url nanoid cuid2 ulid e164 hostname emoji hex';

  test.each(
    Object.entries({
      ...Object.fromEntries(FORMATS.split(' ').map((name) => [name, z[name]()])),
      times: z.tuple([z.iso.datetime(), z.iso.date(), z.iso.time(), z.iso.duration()]),
      affixes: z.string().startsWith('sk_').endsWith('!').includes('live').min(20),
      cases: z.tuple([z.string().lowercase(), z.string().uppercase().length(4)]),
      numbers: z.tuple([z.int().negative(), z.number().gt(0).lt(0.001), z.number().multipleOf(0.05), z.int32()]),
      records: z.tuple([z.record(z.enum(['a', 'b']), z.boolean()), z.record(z.uuid(), z.int())]),
      variants: z.discriminatedUnion('kind', [
        z.strictObject({ kind: z.literal('a'), size: z.int().nullable() }),
        z.object({ kind: z.literal('b'), note: z.string().max(5).optional() }),
      ]),
      intersection: z.object({ a: z.string() }).and(z.object({ b: z.int() })),
      template: z.templateLiteral(['v', z.int(), '-', z.enum(['x', 'y'])]),
      recursion: Category,
      refinement: z.object({ low: z.int(), high: z.int() }).refine(({ low, high }) => low < high),
    }),
  )('parses its values: %s', (_name, schema) => {
    expect(samples(fromSchema(schema), 40).filter((value) => !schema.safeParse(value).success)).toEqual([]);
  });

  test('gives its output, with defaults and transforms applied', () => {
    const schema = z.object({
      size: z.literal(1).default(1),
      code: z.literal('a').transform((text) => text.toUpperCase()),
    });
    expect(samples(fromSchema(schema), 10)).toEqual(Array(10).fill({ size: 1, code: 'A' }));
  });

  test.each([
    [z.object({ a: z.string().refine(() => false, 'never') }), 'no value for #/a: its own validation says "never"'],
    [z.string().refine(async () => true), 'validates asynchronously'],
    [z.date(), 'Date cannot be represented'],
    [{ '~standard': { validate: (value) => ({ value }) } }, 'cannot describe itself as JSON Schema'],
  ])('that cannot be met is refused at once: %#', (schema, message) => {
    expect(refusal(schema)).toContain(message);
  });
});

test('properties are filled by their names, and those of one object agree', () => {
  const person = z.object({
    name: z.string(),
    email: z.string(),
    createdAt: z.string(),
    photoUrls: z.string().array(),
  });
  const people = sample(fromSchema(z.array(person).length(8)));
  for (const { name, email, createdAt, photoUrls } of people) {
    expect(email).toMatch(new RegExp(`^${name.slice(0, 1).toLowerCase()}.*@example\\.`));
    expect(Date.parse(createdAt)).toBeLessThan(Date.now());
    expect(photoUrls[0]).toMatch(/^https:/);
  }
  expect(new Set(people.map(({ email }) => email)).size).toBe(8);
});

test('values follow the seed, and share nothing with the schema', () => {
  const schema = { properties: { text: { type: 'string' }, list: { const: [1] } }, required: ['text', 'list'] };
  const [first, again, other] = [1, 1, 2].map((seed) => sample(fromSchema(schema), { seed }));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  expect(first.list).not.toBe(schema.properties.list.const);
});

const holding = (a) => ({ type: 'object', properties: { a }, required: ['a'] });
const nested = (depth) => (depth === 0 ? {} : holding(nested(depth - 1)));

/** Thirty definitions, each of which names the next one twice. */
function doubling(combine, last) {
  const next = (i) => [1, 2].map(() => ({ $ref: `#/$defs/d${i + 1}` }));
  const definitions = Array.from({ length: 30 }, (_, i) => [`d${i}`, i === 29 ? last : combine(next(i))]);
  return { $defs: Object.fromEntries(definitions), $ref: '#/$defs/d0' };
}

test('a pattern on which JavaScript would backtrack for ever is met, also by the names of properties', () => {
  const pattern = '^([A-Za-z0-9]+ ?)+$';
  const required = ['description', `${'a'.repeat(60)}!`];
  const schema = { required, properties: { description: { pattern } }, patternProperties: { [pattern]: {} } };
  for (const { description } of samples(fromSchema(schema), 20)) expect(description).toMatch(/^[A-Za-z0-9 ]+$/);
});

test.each([
  [doubling((oneOf) => ({ oneOf }), { type: 'string' }), 'LIMIT_EXCEEDED', '3,000,000 steps'],
  [doubling((allOf) => ({ allOf }), { not: { type: 'null' } }), 'LIMIT_EXCEEDED', '3,000,000 steps'],
  [
    { pattern: '^(?=(a*)(a*)(a*)(a*)\\1\\2\\3\\4b)a{300}' },
    'LIMIT_EXCEEDED',
    '#/pattern needs more than 3,000,000 steps',
  ],
  [{ pattern: `${'('.repeat(300)}a${')'.repeat(300)}` }, 'LIMIT_EXCEEDED', '200 levels of parentheses'],
  [holding({ type: 'integer', minimum: 5, maximum: 4 }), 'INVALID_ARGUMENT', '#/properties/a: no integer fits'],
  [holding({ type: 'string', enum: [1] }), 'INVALID_ARGUMENT', '#/properties/a: none of its values'],
  [holding({ pattern: '^\\d{5}$', maxLength: 3 }), 'INVALID_ARGUMENT', '#/properties/a/pattern: no text'],
  [holding(false), 'INVALID_ARGUMENT', '#/properties/a: it allows no type'],
  [holding({ $ref: '#' }), 'INVALID_ARGUMENT', 'requires itself without end'],
  [{ items: { type: 'boolean' }, minItems: 3, uniqueItems: true }, 'INVALID_ARGUMENT', 'no 3 different items'],
  [holding({ contains: {} }), 'INVALID_ARGUMENT', '#/properties/a/contains is not supported'],
  [holding({ type: 'text' }), 'INVALID_ARGUMENT', '#/properties/a/type must be one of'],
  [holding({ pattern: '(' }), 'INVALID_ARGUMENT', '#/properties/a/pattern must be a regular expression'],
  [holding({ minLength: -1 }), 'INVALID_ARGUMENT', '#/properties/a/minLength must be a whole number'],
  [holding({ $ref: 'other.json' }), 'INVALID_ARGUMENT', '#/properties/a/$ref must be a pointer into the same schema'],
  [holding({ $ref: '#/$defs/b' }), 'INVALID_ARGUMENT', 'where there is nothing'],
  [{ anyOf: [{ $ref: '#' }] }, 'INVALID_ARGUMENT', 'refers to itself'],
  [undefined, 'INVALID_ARGUMENT', '# must be a schema'],
  [nested(100), 'LIMIT_EXCEEDED', '64 levels of nesting'],
  [{ anyOf: Array.from({ length: 50_001 }, () => ({})) }, 'LIMIT_EXCEEDED', '50,000 subschemas'],
  [holding({ minItems: 1e9 }), 'LIMIT_EXCEEDED', '#/properties/a/minItems needs more than 100,000'],
  [{ minItems: 1000, items: { minItems: 1000 } }, 'LIMIT_EXCEEDED', '100,000 parts'],
  [holding({ minLength: 1e9 }), 'LIMIT_EXCEEDED', '1,000,000 characters'],
  [holding({ pattern: '^(a{9999}){9999}$' }), 'LIMIT_EXCEEDED', '1,000,000 characters'],
])('a bad schema is refused at once, with its path: %#', (schema, code, message) => {
  expect(refusal(schema)).toContain(`${code} fromSchema: `);
  expect(refusal(schema)).toContain(message);
});
