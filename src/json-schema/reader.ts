// Reads a JSON Schema of draft 4 to 2020-12, or OpenAPI's variant of it. An unknown keyword is an annotation.
import { invalid, isPlainObject, show } from '../support/arguments.js';
import { assertWithin, LIMITS } from './limits.js';
import { BOUNDS, DATE_KEYWORD, JSON_TYPES, type JsonType, type Node } from './node.js';

type Keywords = Record<string, unknown>;

/** Ignoring one of these keywords would give values that the schema refuses. */
const UNSUPPORTED = [
  'contains',
  'dependencies',
  'dependentRequired',
  'dependentSchemas',
  'unevaluatedItems',
  'unevaluatedProperties',
  '$dynamicRef',
  '$recursiveRef',
];

const step = (path: string, key: string | number): string =>
  `${path}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;

function wrong(path: string, expected: string, value: unknown): never {
  throw invalid(`${path} must be ${expected}, but is ${show(value)}.`);
}

const listAt = (path: string, value: unknown): unknown[] =>
  Array.isArray(value) ? value : wrong(path, 'an array', value);

function regexAt(path: string, source: unknown): RegExp {
  // Many patterns in use have escapes that only the older syntax allows.
  for (const flags of typeof source === 'string' ? ['u', ''] : []) {
    try {
      return new RegExp(source as string, flags);
    } catch {
      continue;
    }
  }
  return wrong(path, 'a regular expression', source);
}

function readBounds(node: Node, schema: Keywords): void {
  for (const name of BOUNDS) {
    const value = schema[name];
    if (value === undefined) continue;
    const path = step(node.path, name);
    if (typeof value === 'boolean' && name.startsWith('exclusive')) {
      // Draft 4 and OpenAPI 3.0.
      if (value) node[name] = name === 'exclusiveMinimum' ? node.minimum : node.maximum;
    } else if (typeof value !== 'number' || !Number.isFinite(value)) wrong(path, 'a number', value);
    else if (name === 'multipleOf' && value <= 0) wrong(path, 'above 0', value);
    else if (/^m..[A-Z]/.test(name) && !(Number.isInteger(value) && value >= 0))
      wrong(path, 'a whole number of 0 or more', value);
    else node[name] = value;
  }
}

function readScalars(node: Node, schema: Keywords): void {
  const at = (keyword: string): string => `${node.path}/${keyword}`;
  if (schema.type !== undefined) {
    const types = [schema.type, schema.nullable === true ? 'null' : []].flat() as JsonType[];
    if (!types.every((type) => JSON_TYPES.includes(type)))
      wrong(at('type'), `one of ${JSON_TYPES.join(', ')}`, schema.type);
    node.types = types;
  }
  if (schema.enum !== undefined) node.values = listAt(at('enum'), schema.enum);
  if (schema.pattern !== undefined) node.pattern = regexAt(at('pattern'), schema.pattern);
  if (schema.required !== undefined) node.required = listAt(at('required'), schema.required).map(String);
  if (typeof schema.format === 'string') node.format = schema.format;
  node.uniqueItems = schema.uniqueItems === true;
  node.isDate = schema[DATE_KEYWORD] === true;
  readBounds(node, schema);
}

class Reader {
  readonly nodes: Node[] = [];
  private readonly known = new Map<object, Node>();
  /** References are followed last, so that a chain of them does not count as nesting. */
  private readonly references: [Node, unknown][] = [];

  constructor(private readonly document: unknown) {}

  readAll(): Node {
    const root = this.read(this.document, '#', 0);
    for (const [node, reference] of this.references) node.all.push(this.follow(step(node.path, '$ref'), reference));
    return root;
  }

  private add(path: string, keywords: Partial<Node> = {}): Node {
    assertWithin('subschemas', this.nodes.length + 1, '#');
    const node: Node = { id: this.nodes.length, path, all: [], unions: [], height: Infinity, ...keywords };
    this.nodes.push(node);
    return node;
  }

  private read(schema: unknown, path: string, depth: number): Node {
    if (typeof schema === 'boolean') return this.add(path, schema ? {} : { types: [] });
    if (!isPlainObject(schema)) return wrong(path, 'a schema, which is an object or a boolean', schema);
    if (this.known.has(schema)) return this.known.get(schema)!;
    assertWithin('nesting', depth, '#');
    const unsupported = UNSUPPORTED.find((keyword) => schema[keyword] !== undefined);
    if (unsupported) throw invalid(`${step(path, unsupported)} is not supported. Leave it out, or say it another way.`);

    const node = this.add(path);
    this.known.set(schema, node);
    readScalars(node, schema);
    this.readSubschemas(node, schema, depth + 1);
    if (schema.const !== undefined) node.all.push(this.add(step(path, 'const'), { values: [schema.const] }));
    if (schema.$ref !== undefined) this.references.push([node, schema.$ref]);
    return node;
  }

  private readSubschemas(node: Node, schema: Keywords, depth: number): void {
    const at = (keyword: string): string => `${node.path}/${keyword}`;
    const one = (keyword: string): Node | undefined =>
      schema[keyword] === undefined ? undefined : this.read(schema[keyword], at(keyword), depth);
    const list = (keyword: string): Node[] | undefined =>
      schema[keyword] === undefined
        ? undefined
        : listAt(at(keyword), schema[keyword]).map((item, i) => this.read(item, step(at(keyword), i), depth));
    const named = (keyword: string): [string, Node][] => {
      const { [keyword]: members = {} } = schema;
      if (!isPlainObject(members)) return wrong(at(keyword), 'an object', members);
      return Object.entries(members).map(([name, item]) => [name, this.read(item, step(at(keyword), name), depth)]);
    };

    const isOldTuple = Array.isArray(schema.items);
    node.prefixItems = list(isOldTuple ? 'items' : 'prefixItems');
    node.items = one(isOldTuple ? 'additionalItems' : 'items');
    node.properties = new Map(named('properties'));
    node.patternProperties = named('patternProperties').map(([source, item]) => [regexAt(item.path, source), item]);
    node.additionalProperties = one('additionalProperties');
    node.propertyNames = one('propertyNames');
    node.not = one('not');
    node.all = list('allOf') ?? [];
    for (const keyword of ['anyOf', 'oneOf']) {
      const branches = list(keyword);
      if (branches) node.unions.push({ branches, isExclusive: keyword === 'oneOf' });
    }
    const condition = one('if');
    if (!condition) return;
    const met = this.add(at('then'), { all: [condition, one('then') ?? []].flat() });
    const unmet = this.add(at('else'), { not: condition, all: [one('else') ?? []].flat() });
    node.unions.push({ branches: [met, unmet], isExclusive: false });
  }

  private follow(path: string, reference: unknown): Node {
    if (typeof reference !== 'string' || !/^#(\/|$)/.test(reference))
      return wrong(path, 'a pointer into the same schema, such as #/$defs/address', reference);
    let target = this.document;
    for (const part of reference.split('/').slice(1)) {
      const key = decoded(part).replaceAll('~1', '/').replaceAll('~0', '~');
      if (typeof target !== 'object' || target === null || !Object.hasOwn(target, key))
        throw invalid(`${path} points at ${reference}, where there is nothing.`);
      target = (target as Keywords)[key];
    }
    return this.read(target, reference, 0);
  }
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** A schema that is part of itself, with no property or item between, describes nothing. */
function assertNoLoop(nodes: readonly Node[]): void {
  const done = new Set<Node>();
  const visit = (node: Node, trail: readonly Node[]): void => {
    if (done.has(node)) return;
    if (trail.includes(node)) throw invalid(`${node.path} refers to itself, with no property or item between.`);
    assertWithin('nesting', trail.length, node.path);
    const parts = [node.all, node.unions.flatMap(({ branches }) => branches), node.not ?? []].flat();
    for (const part of parts) visit(part, [...trail, node]);
    done.add(node);
  };
  for (const node of nodes) visit(node, []);
}

function heightOf(node: Node): number {
  const { types, required = [], properties, minProperties = 0, minItems = 0, prefixItems = [], items } = node;
  const members = [
    ...required.map((name) => properties?.get(name)),
    ...prefixItems.slice(0, minItems),
    minItems > prefixItems.length ? items : undefined,
    minProperties > Math.max(required.length, properties?.size ?? 0) ? node.additionalProperties : undefined,
  ];
  const mayBeScalar = types ? types.some((type) => type !== 'object' && type !== 'array') : false;
  const emptiest = types || required.length > 0 ? 1 : 0;
  const heights = [
    ...(mayBeScalar ? [] : members.map((member) => (member ? member.height + 1 : emptiest))),
    ...node.all.map(({ height }) => height),
    ...node.unions.map(({ branches }) => branches.reduce((least, { height }) => Math.min(least, height), Infinity)),
  ];
  return heights.reduce((most, height) => Math.max(most, height), 0);
}

function settleHeights(nodes: readonly Node[]): void {
  const innerFirst = nodes.toReversed();
  for (let round = 0, hasChanged = true; hasChanged && round < 2 * LIMITS.nesting.most; round++) {
    hasChanged = false;
    for (const node of innerFirst) {
      const height = heightOf(node);
      hasChanged ||= height < node.height;
      node.height = height;
    }
  }
}

/** Throws for a keyword that is malformed or unsupported, with its path. */
export function readJsonSchema(document: unknown): Node {
  const reader = new Reader(document);
  const root = reader.readAll();
  assertNoLoop(reader.nodes);
  settleHeights(reader.nodes);
  return root;
}
