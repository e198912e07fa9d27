// Reads the bounds that a Zod validator sets, which its type does not show. It goes by syntax, and runs nothing.
import type ts from 'typescript';
import type { Compiler } from './compiler.js';

type Keywords = Readonly<Record<string, unknown>>;

/** One call in `z.number().min(1)`. */
export interface Link {
  readonly name: string;
  readonly given: readonly ts.Expression[];
  readonly receiver: ts.Expression;
}

const MOST_DEPTH = 40;

const FORMATS = { email: 'email', url: 'uri', uuid: 'uuid', datetime: 'date-time', date: 'date', ipv4: 'ipv4' };
const FORMATTED = Object.entries(FORMATS).map(([name, format]) => [name, { format }] as const);

/** What the first call of a chain allows. `z.date()` is no text. */
export const VALIDATOR_TYPES = new Map<string, Keywords>([
  ...['string', 'number', 'boolean'].map((type) => [type, { type }] as const),
  ...FORMATTED.filter(([name]) => name !== 'date').map(
    ([name, format]) => [name, { type: 'string', ...format }] as const,
  ),
  ['int', { type: 'integer' }],
  ['record', { type: 'object' }],
]);

/** The methods, with the keywords that they set. `undefined` stands for the argument. */
const sizes = (least: string, most: string): Record<string, Keywords> => ({
  min: { [least]: undefined },
  max: { [most]: undefined },
  length: { [least]: undefined, [most]: undefined },
  nonempty: { [least]: 1 },
});
const NUMBER_BOUNDS: Record<string, Keywords> = {
  ...sizes('minimum', 'maximum'),
  gte: { minimum: undefined },
  lte: { maximum: undefined },
  gt: { exclusiveMinimum: undefined },
  lt: { exclusiveMaximum: undefined },
  multipleOf: { multipleOf: undefined },
  positive: { exclusiveMinimum: 0 },
  negative: { exclusiveMaximum: 0 },
  nonnegative: { minimum: 0 },
  nonpositive: { maximum: 0 },
  int: { type: 'integer' },
};
const BOUNDS: Record<string, Record<string, Keywords>> = {
  number: NUMBER_BOUNDS,
  integer: NUMBER_BOUNDS,
  string: { ...sizes('minLength', 'maxLength'), ...Object.fromEntries(FORMATTED) },
  array: sizes('minItems', 'maxItems'),
};

/** The keywords that a method adds to a JSON Schema of this `type`. Undefined if it is no bound. */
export function boundsOf(type: unknown, method: string, argument: unknown): Keywords | undefined {
  const methods = BOUNDS[String(type)] ?? {};
  if (!Object.hasOwn(methods, method)) return undefined;
  const keywords = Object.entries(methods[method]!).map(([keyword, fixed]) => [keyword, fixed ?? argument]);
  return Object.fromEntries(
    keywords.filter(([keyword, value]) => typeof value === 'number' || /^(type|format)$/.test(`${keyword}`)),
  );
}

const resolved = (is: Compiler, checker: ts.TypeChecker, symbol: ts.Symbol | undefined): ts.Symbol | undefined =>
  symbol && symbol.flags & is.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** The `x` of `z.infer<typeof x>`, through any aliases of that type. */
export function validatorBehind(
  is: Compiler,
  checker: ts.TypeChecker,
  node: ts.Node | undefined,
  depth = 0,
): ts.Node | undefined {
  if (!node || !is.isTypeReferenceNode(node) || depth > MOST_DEPTH) return undefined;
  const [argument] = node.typeArguments ?? [];
  if (argument)
    return is.isTypeQueryNode(argument) && /\b(infer|input|output|TypeOf)$/.test(node.typeName.getText())
      ? argument.exprName
      : undefined;
  const alias = resolved(is, checker, checker.getSymbolAtLocation(node.typeName))?.declarations?.find(
    is.isTypeAliasDeclaration,
  );
  return validatorBehind(is, checker, alias?.type, depth + 1);
}

/** The validator that a name stands for. */
function definitionOf(is: Compiler, checker: ts.TypeChecker, node: ts.Node): ts.Node | undefined {
  if (is.isPropertyAssignment(node) || is.isVariableDeclaration(node)) return node.initializer;
  const symbol = is.isShorthandPropertyAssignment(node)
    ? checker.getShorthandAssignmentValueSymbol(node)
    : is.isIdentifier(node) || is.isPropertyAccessExpression(node)
      ? checker.getSymbolAtLocation(node)
      : undefined;
  return resolved(is, checker, symbol)?.valueDeclaration;
}

/**
 * The JSON Schema of the bounds in a validator, or in the declaration of one. A property of `z.infer<…>` is declared by its
 * line in `z.object({ … })`, which is how an object's members come here.
 */
export function boundsIn(
  is: Compiler,
  checker: ts.TypeChecker,
  node: ts.Node | undefined,
  depth = 0,
): Keywords | undefined {
  if (!node || depth > MOST_DEPTH) return undefined;
  const inner = (next: ts.Node | undefined): Keywords | undefined => boundsIn(is, checker, next, depth + 1);
  const [link] = chainOf(is, node);
  if (!link) return inner(definitionOf(is, checker, node));
  const {
    name,
    given: [first],
    receiver,
  } = link;
  const listOf = (item: ts.Node | undefined): Keywords => ({ type: 'array', items: withoutType(inner(item)) });
  if (isValidatorLibrary(is, receiver)) {
    if (/^(optional|nullable|nullish)$/.test(name)) return inner(first);
    return name === 'array' ? listOf(first) : VALIDATOR_TYPES.get(name);
  }
  if (name === 'array') return listOf(receiver);
  // After these, the bounds are those of another value.
  const before = /^(transform|pipe|or)$/.test(name) ? undefined : inner(receiver);
  const argument = first && checker.getTypeAtLocation(first);
  return before && { ...before, ...boundsOf(before.type, name, argument?.isNumberLiteral() && argument.value) };
}

/** The TypeScript type already says what a value is, and whether it may be null. Only `integer` adds to that. */
export function withoutType({ type, ...keywords }: Keywords = {}): Keywords {
  return type === 'integer' ? { type: ['integer', 'null'], ...keywords } : keywords;
}

/** The method calls that lead to an expression, the last one first. */
export function chainOf(is: Compiler, node: ts.Node): Link[] {
  if (!is.isCallExpression(node) || !is.isPropertyAccessExpression(node.expression)) return [];
  const { expression: receiver, name } = node.expression;
  return [{ name: name.text, given: node.arguments, receiver }, ...chainOf(is, receiver)];
}

/** `z`, `z.coerce`, `z.iso`, or Valibot's `v`. */
export function isValidatorLibrary(is: Compiler, node: ts.Node): boolean {
  const root = is.isPropertyAccessExpression(node) && /^(coerce|iso)$/.test(node.name.text) ? node.expression : node;
  return is.isIdentifier(root) && /^(z|zod|v)$/.test(root.text);
}
