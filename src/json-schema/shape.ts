import { distinct, entry, lazy } from '../support/collections.js';
import { spend, withBudget } from './limits.js';
import { type Bound, JSON_TYPES, type JsonType, type Node, nodeForItem, nodesForProperty, type Union } from './node.js';
import { accepts, acceptsLocally } from './validation.js';

/** The type that a schema without `type` is evidently about. */
function impliedType(node: Node): JsonType[] {
  const has = (...keywords: (keyof Node)[]): boolean => keywords.some((keyword) => node[keyword] !== undefined);
  const hasMembers = node.properties?.size || node.patternProperties?.length;
  if (hasMembers || has('required', 'additionalProperties', 'propertyNames', 'minProperties')) return ['object'];
  if (has('items', 'prefixItems', 'minItems', 'maxItems')) return ['array'];
  if (has('pattern', 'format', 'minLength', 'maxLength')) return ['string'];
  return has('minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf') ? ['number'] : [];
}

const allows = ({ types }: Node, type: JsonType): boolean =>
  !types || types.includes(type) || (type === 'integer' && types.includes('number'));

/** All the schemas that one value has to meet at once. Its parts are worked out on demand, since they may be endless. */
export class Shape {
  /** The first union for which no branch is chosen yet. */
  readonly union: Union | undefined;
  /** The types to choose from. */
  readonly types: readonly JsonType[];
  /** Whether it says nothing of its values. */
  readonly isUnknown: boolean;
  /** Whether a value that is made part by part can still be refused as a whole. */
  readonly needsCheck: boolean;
  private readonly parts = new Map<string | number, Shape>();

  private constructor(
    readonly nodes: readonly Node[],
    private readonly decided: readonly Union[],
    private readonly known: Map<string, Shape>,
  ) {
    const isDecided = new Set(decided);
    this.union = nodes.flatMap(({ unions }) => unions).find((union) => !isDecided.has(union));
    this.needsCheck = decided.some(({ isExclusive }) => isExclusive) || nodes.some(({ not }) => not);
    const allowed = JSON_TYPES.filter((type) => nodes.every((node) => allows(node, type)));
    const isTyped = nodes.some(({ types }) => types);
    const types = isTyped ? allowed : distinct(nodes.flatMap(impliedType));
    this.isUnknown = !isTyped && types.length === 0 && !this.union && !this.needsCheck && !this.has('values');
    this.types = (isTyped || types.length > 0 ? types : allowed).filter(
      (type, _, all) => type !== 'integer' || !all.includes('number'),
    );
  }

  static of(root: Node): Shape {
    return new Shape([], [], new Map()).meeting([root]);
  }

  get path(): string {
    return this.nodes.findLast((node) => node.types ?? node.values)?.path ?? this.nodes[0]?.path ?? '#';
  }

  /** The values of its `enum` or `const` that its other keywords allow. */
  readonly values = lazy(() => this.nodes.find(({ values }) => values)?.values!.filter((value) => this.accepts(value)));

  readonly branches = lazy((): Shape[] =>
    this.union!.branches.map((branch) => this.meeting([...this.nodes, branch], [...this.decided, this.union!])),
  );

  readonly required = lazy(() => distinct(this.nodes.flatMap(({ required }) => required ?? [])));

  /** The names of the properties that it declares or requires. */
  readonly names = lazy(() =>
    distinct([...this.nodes.flatMap(({ properties }) => [...(properties?.keys() ?? [])]), ...this.required()]),
  );

  readonly propertyNames = lazy(() => this.meeting(this.nodes.flatMap(({ propertyNames }) => propertyNames ?? [])));

  readonly prefixLength = lazy(() => Math.max(0, ...this.nodes.map(({ prefixItems }) => prefixItems?.length ?? 0)));

  readonly height = lazy(() => Math.max(0, ...this.nodes.map(({ height }) => height)));

  /** Whether it is `null` and nothing else. */
  get isNull(): boolean {
    return (
      (this.types.length === 1 && this.types[0] === 'null') || this.values()?.every((one) => one === null) === true
    );
  }

  /** Whether it is unknown, or an object of which nothing is known. */
  get isVague(): boolean {
    if (this.isUnknown) return true;
    const isObject = this.types.length === 1 && this.types[0] === 'object' && !this.union && !this.has('values');
    const hasPatterns = this.nodes.some(({ patternProperties }) => patternProperties?.length);
    return isObject && !hasPatterns && this.names().length === 0 && this.property('').isUnknown;
  }

  has(keyword: keyof Node): boolean {
    return this.nodes.some((node) => node[keyword]);
  }

  /** The highest of its lower bounds. */
  least(keyword: Bound, otherwise = 0): number {
    return this.nodes.reduce((bound, node) => Math.max(bound, node[keyword] ?? bound), otherwise);
  }

  /** The lowest of its upper bounds. */
  most(keyword: Bound): number {
    return this.nodes.reduce((bound, node) => Math.min(bound, node[keyword] ?? bound), Infinity);
  }

  property(name: string): Shape {
    const find = (): Shape => this.meeting(this.nodes.flatMap((node) => nodesForProperty(node, name)));
    return this.parts.get(name) ?? (this.names().includes(name) ? entry(this.parts, name, find) : find());
  }

  item(index: number): Shape {
    return entry(this.parts, Math.min(index, this.prefixLength()), () =>
      this.meeting(this.nodes.flatMap((node) => nodeForItem(node, index) ?? [])),
    );
  }

  accepts(value: unknown): boolean {
    const test = this.needsCheck || this.union ? accepts : acceptsLocally;
    return withBudget(() => this.nodes.every((node) => test(node, value)));
  }

  private meeting(nodes: readonly Node[], decided: readonly Union[] = []): Shape {
    const all = new Set(nodes);
    for (const node of all) for (const part of node.all) all.add(part);
    spend(all.size + decided.length, '#');
    const key = `${decided.length} ${[...all].map(({ id }) => id).join()}`;
    return entry(this.known, key, () => new Shape([...all], decided, this.known));
  }
}

/** Expands the shape's unions into shapes without any, up to `most` of them. */
export function alternativesOf(shape: Shape, most = 2000): Shape[] {
  const found: Shape[] = [];
  const visit = (one: Shape): void => {
    spend(1, '#');
    if (!one.union) found.push(one);
    else for (const branch of one.branches()) if (found.length < most) visit(branch);
  };
  withBudget(() => visit(shape));
  return found;
}
