// Whether a schema accepts a value. Formats count as annotations here, as the standard has it.
import { isDeepStrictEqual, types } from 'node:util';
import { entry } from '../support/collections.js';
import { matches, spend } from './limits.js';
import { type JsonType, type Node, nodeForItem, nodesForProperty } from './node.js';

/** A set in which objects with the same content are one. */
export class ValueSet {
  private readonly scalars = new Set<unknown>();
  private readonly objects: unknown[] = [];

  constructor(
    private readonly path: string,
    values: readonly unknown[] = [],
  ) {
    for (const value of values) this.add(value);
  }

  add(value: unknown): void {
    if (typeof value === 'object' && value !== null) this.objects.push(value);
    else this.scalars.add(value);
  }

  has(value: unknown): boolean {
    if (typeof value !== 'object' || value === null) return this.scalars.has(value);
    spend(this.objects.length, this.path);
    return this.objects.some((one) => isDeepStrictEqual(one, value));
  }
}

const listedValues = new WeakMap<Node, ValueSet>();

const isWithin = (amount: number, min = -Infinity, max = Infinity): boolean => amount >= min && amount <= max;

function hasType(value: unknown, type: JsonType): boolean {
  if (type === 'integer') return Number.isInteger(value);
  if (value === null) return type === 'null';
  if (types.isDate(value)) return type === 'string';
  return type === (Array.isArray(value) ? 'array' : typeof value);
}

function isMultiple(value: number, step: number): boolean {
  const quotient = value / step;
  return Math.abs(quotient - Math.round(quotient)) <= 4 * Number.EPSILON * Math.abs(quotient);
}

function acceptsNumber(node: Node, value: number): boolean {
  const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity, multipleOf } = node;
  return (
    isWithin(value, node.minimum, node.maximum) &&
    value > exclusiveMinimum &&
    value < exclusiveMaximum &&
    (multipleOf === undefined || isMultiple(value, multipleOf))
  );
}

function acceptsText({ minLength, maxLength, pattern, isDate, path }: Node, value: string): boolean {
  const isSized = minLength !== undefined || maxLength !== undefined;
  return (
    !isDate &&
    (!isSized || isWithin([...value].length, minLength, maxLength)) &&
    (!pattern || matches(pattern, value, `${path}/pattern`))
  );
}

function acceptsItems(node: Node, items: readonly unknown[]): boolean {
  const earlier = new ValueSet(node.path);
  return (
    isWithin(items.length, node.minItems, node.maxItems) &&
    items.every((item, i) => {
      const own = nodeForItem(node, i);
      if (node.uniqueItems && earlier.has(item)) return false;
      earlier.add(item);
      return !own || accepts(own, item);
    })
  );
}

function acceptsMembers(node: Node, value: object): boolean {
  const members = Object.entries(value);
  return (
    isWithin(members.length, node.minProperties, node.maxProperties) &&
    (node.required ?? []).every((name) => Object.hasOwn(value, name)) &&
    members.every(
      ([name, member]) =>
        (!node.propertyNames || accepts(node.propertyNames, name)) &&
        nodesForProperty(node, name).every((own) => accepts(own, member)),
    )
  );
}

/** By the node's own keywords, without those that combine schemas. */
export function acceptsLocally(node: Node, value: unknown): boolean {
  spend(1, node.path);
  if (node.types && !node.types.some((type) => hasType(value, type))) return false;
  if (node.values && !entry(listedValues, node, () => new ValueSet(node.path, node.values)).has(value)) return false;
  if (typeof value === 'number') return acceptsNumber(node, value);
  if (typeof value === 'string') return acceptsText(node, value);
  if (typeof value !== 'object' || value === null) return true;
  if (types.isDate(value)) return node.isDate || !node.types;
  return Array.isArray(value) ? acceptsItems(node, value) : acceptsMembers(node, value);
}

export function accepts(node: Node, value: unknown): boolean {
  const isMet = (part: Node): boolean => accepts(part, value);
  return (
    acceptsLocally(node, value) &&
    node.all.every(isMet) &&
    node.unions.every(({ branches, isExclusive }) =>
      isExclusive ? branches.filter(isMet).length === 1 : branches.some(isMet),
    ) &&
    !(node.not && isMet(node.not))
  );
}
