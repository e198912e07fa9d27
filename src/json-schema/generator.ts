// Makes one value for a schema. Where a choice leads nowhere, it takes the next.
import { copyOf } from '../support/copy.js';
import { assertWithin, LIMITS, matches, spend, withBudget } from './limits.js';
import type { JsonType } from './node.js';
import { makeNumber } from './numbers.js';
import type { Shape } from './shape.js';
import { Failure, type Place, type Source } from './source.js';
import { makeText, matchPatterns } from './texts.js';
import { ValueSet } from './validation.js';

/** From this depth, or after this many parts, a value gets only what its schema requires. */
const LEAN_DEPTH = 5;
const LEAN_PARTS = 150;
const OPTIONAL_SHARE = 0.7;
const NULL_SHARE = 0.15;
const TRIES = 30;

interface Request {
  readonly source: Source;
  readonly place: Place;
  /** How many values were refused before. */
  readonly attempt: number;
  /** How many of the values around this one are being tried again. */
  readonly retries?: number;
}

class Generation {
  private parts = 0;
  private characters = 0;

  constructor(private readonly avoidsNull: boolean) {}

  value(shape: Shape, request: Request): unknown {
    assertWithin('parts', ++this.parts, shape.nodes[0]?.path ?? '#');
    spend(shape.nodes.length + (shape.union?.branches.length ?? 0), '#');
    if (shape.height() === Infinity || request.place.depth > LIMITS.nesting.most)
      return new Failure(shape.path, 'it has no branch to take, or requires itself without end');
    if (shape.union) {
      const branches = this.ordered(shape.branches(), request, ({ isNull }) => isNull);
      if (this.isLean(request)) branches.sort((a, b) => a.height() - b.height());
      return firstOf(branches, (branch) => this.value(branch, request), shape);
    }
    const values = shape.values();
    if (values) {
      const choices = this.avoidsNull && !shape.isNull && request.place.depth === 0 ? values.filter(isSet) : values;
      if (choices.length > 0) return copyOf(request.source.random.pick(choices));
      return new Failure(shape.path, 'none of its values fits its other keywords');
    }
    if (shape.isUnknown) return request.attempt === 0 ? {} : request.source.random.int(1, 1e9);

    // Tries within tries multiply, so the inner ones get fewer.
    const { retries = 0 } = request;
    for (let tries = 0; tries < Math.max(1, TRIES >> (2 * retries)); tries++) {
      const next = tries === 0 ? request : { ...request, attempt: request.attempt + tries, retries: retries + 1 };
      const types = this.ordered(shape.types, request, (type) => type === 'null');
      if (this.isLean(request) && tries === 0) types.sort((a, b) => +isContainer(a) - +isContainer(b));
      const value = firstOf(types, (type) => this.ofType(shape, type, next), shape);
      if (!shape.needsCheck || (value instanceof Failure ? tries > 2 : shape.accepts(value))) return value;
    }
    return new Failure(shape.path, 'no value was found that meets its oneOf, not or if');
  }

  private isLean({ place }: Request): boolean {
    return place.depth >= LEAN_DEPTH || this.parts > LEAN_PARTS;
  }

  /** In random order, with null mostly last. */
  private ordered<T>(choices: readonly T[], { source, place, attempt }: Request, isNull: (choice: T) => boolean): T[] {
    if (choices.length < 2) return [...choices];
    const { random } = source;
    const mayBeNull = !(this.avoidsNull && place.depth === 0) && random.chance(attempt > 0 ? 0.3 : NULL_SHARE);
    return choices
      .map((choice) => ({ choice, rank: isNull(choice) ? (mayBeNull ? -1 : 1) : random.next() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ choice }) => choice);
  }

  private ofType(shape: Shape, type: JsonType, request: Request): unknown {
    const { source, place, attempt } = request;
    if (type === 'null') return null;
    if (type === 'boolean') return attempt > 0 ? source.random.chance(0.5) : source.suggest('boolean', place, 0);
    if (type === 'object') return this.object(shape, request);
    if (type === 'array') return this.array(shape, request);
    if (type !== 'string') return makeNumber(shape, type === 'integer', source, place, attempt);
    const text = makeText(shape, source, place, attempt);
    if (typeof text === 'string') assertWithin('characters', (this.characters += text.length), shape.path);
    return text;
  }

  private array(shape: Shape, request: Request): unknown {
    const { source, attempt } = request;
    const [min, max] = [shape.least('minItems'), shape.most('maxItems')];
    if (min > max) return new Failure(shape.path, 'its minItems is above its maxItems');
    assertWithin('parts', min, `${shape.path}/minItems`);
    const usual = shape.prefixLength() + source.random.int(shape.prefixLength() + attempt > 0 ? 0 : 1, 3);
    const wanted = this.isLean(request) ? min : Math.min(max, Math.max(min, usual));
    const place = { ...request.place, isItem: true, depth: request.place.depth + 1 };
    const isUnique = shape.has('uniqueItems');

    const items: unknown[] = [];
    const earlier = new ValueSet(shape.path);
    const isRepeat = (item: unknown): boolean => earlier.has(item);
    while (items.length < wanted) {
      const own = shape.item(items.length);
      const isNeeded = items.length < min;
      if (!isNeeded && own.isVague && attempt === 0) break;
      const make = (tries: number): unknown =>
        this.value(own, { ...request, source: source.forObject(), place, attempt: attempt + tries });
      let item = make(0);
      const mostTries = isUnique && isNeeded ? TRIES + 10 * min : 0;
      for (let tries = 1; tries <= mostTries && isRepeat(item); tries++) item = make(tries);
      if (item instanceof Failure) return isNeeded ? item : items;
      // A list of tags or roles that repeats one is valid, but not believable.
      if (!isNeeded && isRepeat(item)) break;
      if (isUnique && isRepeat(item)) return new Failure(shape.path, `it has no ${min} different items`);
      items.push(item);
      if (isUnique || typeof item !== 'object' || item === null) earlier.add(item);
    }
    return items;
  }

  private object(shape: Shape, request: Request): unknown {
    const { place, attempt } = request;
    const source = request.source.forObject();
    const [min, max] = [shape.least('minProperties'), shape.most('maxProperties')];
    const [required, names] = [shape.required(), shape.names()];
    if (Math.max(min, required.length) > max) return new Failure(shape.path, 'it needs more than its maxProperties');
    assertWithin('parts', min, `${shape.path}/minProperties`);
    const members = new Map<string, unknown>();
    const add = (name: string, rulesName = name): Failure | undefined => {
      if (!shape.propertyNames().accepts(name)) return new Failure(shape.path, `its propertyNames refuses "${name}"`);
      const own = { name: rulesName, isItem: false, owner: place.name, siblings: names, depth: place.depth + 1 };
      const value = this.value(shape.property(name), { ...request, source, place: own });
      if (value instanceof Failure) return value;
      members.set(name, value);
      return undefined;
    };

    for (const name of required) {
      const failure = add(name);
      if (failure) return failure;
    }
    for (const name of names) {
      if (members.has(name) || members.size >= max || this.isLean(request)) continue;
      if ((attempt > 0 || !shape.property(name).isUnknown) && source.random.chance(OPTIONAL_SHARE)) add(name);
    }
    for (const name of names) if (members.size < min && !members.has(name)) add(name);

    const isRecord = names.length === 0 && !this.isLean(request);
    const wanted = Math.min(max, Math.max(min, isRecord ? source.random.int(attempt > 0 ? 0 : 1, 3) : 0));
    for (let tries = 0; members.size < wanted && tries < (members.size < min ? TRIES + 10 * min : wanted); tries++) {
      const name = this.key(shape, { source, place, attempt: attempt + Math.max(0, tries - 3) });
      if (name === undefined || members.has(name)) continue;
      if (members.size < min || attempt > 0 || !shape.property(name).isUnknown) add(name, place.name);
    }
    if (members.size < min) return new Failure(shape.path, `it has no ${min} properties to give`);
    const order = new Set([...names.filter((name) => members.has(name)), ...members.keys()]);
    return Object.fromEntries([...order].map((name) => [name, members.get(name)]));
  }

  /** A name for a property of a record. */
  private key(shape: Shape, { source, place, attempt }: Request): string | undefined {
    const names = shape.propertyNames();
    const patterns = shape.nodes.flatMap(({ patternProperties = [] }) => patternProperties.map(([pattern]) => pattern));
    if (patterns.length > 0) {
      const pattern = source.random.pick(patterns);
      const fits = (text: string): boolean => matches(pattern, text, shape.path) && names.accepts(text);
      return matchPatterns([pattern], source, { path: shape.path, fits });
    }
    const request = { source, place: { ...place, name: 'keyword', isItem: false }, attempt };
    const key = names.union || names.values() ? this.value(names, request) : this.ofType(names, 'string', request);
    return typeof key === 'string' ? key : undefined;
  }
}

const isSet = (value: unknown): boolean => value !== null;
const isContainer = (type: JsonType): boolean => type === 'object' || type === 'array';

/** The first value that a choice gives, or else the first choice's failure. */
function firstOf<T>(choices: readonly T[], make: (choice: T) => unknown, shape: Shape): unknown {
  let failure: Failure | undefined;
  for (const choice of choices) {
    const value = make(choice);
    if (!(value instanceof Failure)) return value;
    failure ??= value;
  }
  return failure ?? new Failure(shape.path, 'it allows no type of value');
}

export interface GenerateOptions {
  /** The name of the whole value, such as its column's. */
  readonly name?: string;
  readonly owner?: string;
  readonly attempt?: number;
  /** Set for a column, since whether that is null is decided elsewhere. */
  readonly avoidsNull?: boolean;
}

/** A value that the shape accepts, or a `Failure`. It throws only at a limit. */
export function generate(shape: Shape, source: Source, options: GenerateOptions = {}): unknown {
  const { name = '', owner = '', attempt = 0, avoidsNull = false } = options;
  const place = { name, isItem: false, owner, siblings: [], depth: 0 };
  return withBudget(() => new Generation(avoidsNull).value(shape, { source, place, attempt }));
}
