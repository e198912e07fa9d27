// What the calls of JavaScript, Drizzle, Zod and Valibot give, and what they pass to a callback.
import type ts from 'typescript';
import { boundsOf, chainOf, isValidatorLibrary, VALIDATOR_TYPES } from '../types/validator-bounds.js';
import type { Evaluator } from './evaluator.js';
import { encoderIn } from './encodings.js';
import {
  ABSENT,
  flattened,
  holding,
  innerOf,
  keysOf,
  listed,
  literalsIn,
  merged,
  objectOf,
  picked,
  shapeOfTable,
  type Shapes,
  UNKNOWN,
  valuesOf,
} from './shapes.js';

type Reader = Pick<Evaluator, 'compiler' | 'of' | 'tables'>;

const KEEPS_SHAPE =
  /^(where|limit|offset|orderBy|groupBy|\w+Join|for|all|execute|\$dynamic|filter|sort|toSorted|slice|parse|parseAsync|default|catch|describe|meta|openapi|refine|superRefine|strict|passthrough|partial|required|nullable|readonly|trim)$/;
const TAKES_ITEMS = /^(map|flatMap|forEach|filter|find|findLast|some|every)$/;

/** The table of `db.query.users.findMany(…)`, as a row. */
export function queriedBy({ compiler: is, tables }: Reader, call: ts.Node): Shapes | undefined {
  const [, name] =
    (is.isCallExpression(call) && /query\s*\.(\w+)\s*\.find(First|Many)$/.exec(call.expression.getText())) || [];
  const table = name && tables.exportedAs(name, call);
  return table ? shapeOfTable(table) : undefined;
}

/** A validator has the shape of the values that it accepts. */
function shapeOfValidator({ of }: Reader, name: string, given: readonly ts.Expression[]): Shapes {
  const [first] = given;
  if (/^(enum|nativeEnum|picklist)$/.test(name)) return listed(valuesOf(of(first)));
  if (name === 'literal') return listed(flattened(of(first)));
  if (/^(union|discriminatedUnion|variant)$/.test(name)) return valuesOf(of(name === 'union' ? first : given[1]));
  if (/^((strict|loose)?[oO]bject|nullable)$/.test(name)) return of(first);
  if (/^(optional|nullish)$/.test(name)) return [...of(first), ...ABSENT];
  if (name === 'array') return holding('list', () => of(first));
  return [{ is: 'open', schema: VALIDATOR_TYPES.get(name) }];
}

export function shapeOfCall(reader: Reader, call: ts.CallExpression): Shapes {
  const { compiler: is, of } = reader;
  const [{ expression: callee }, [first]] = [call, call.arguments];
  const encoder = encoderIn(call);
  if (encoder === 'JSON.stringify') return holding('json', () => of(first));
  if (encoder)
    return innerOf('function', of(callee)).map((one) => (one.is === 'open' ? { ...one, form: { encoder } } : one));
  if (!is.isPropertyAccessExpression(callee)) {
    const isOfTable = is.isIdentifier(callee) && /^(alias|aliasedTable|get(Table)?Columns)$/.test(callee.text);
    return isOfTable ? of(first) : innerOf('function', of(callee));
  }
  const [{ expression: receiver }, name] = [callee, callee.name.text];
  const whole = is.isIdentifier(receiver) ? `${receiver.text}.${name}` : '';
  const earlier = (method: RegExp): ts.Expression | undefined =>
    chainOf(is, call).find((link) => method.test(link.name))?.given[0];
  if (isValidatorLibrary(is, receiver)) return shapeOfValidator(reader, name, call.arguments);
  if (whole === 'JSON.parse') return UNKNOWN;
  if (whole === 'Object.freeze' || whole === 'Promise.all') return of(first);
  if (whole === 'Object.values') return holding('list', () => valuesOf(of(first)));
  if (whole === 'Object.keys') return holding('list', () => keysOf(of(first)));
  if (name === 'from' && whole !== 'Array.from') return holding('list', () => of(earlier(/^select/) ?? first));
  if (name === 'returning') return holding('list', () => of(first ?? earlier(/^(insert|update|delete)$/)));
  if (name === 'findFirst') return queriedBy(reader, call) ?? UNKNOWN;
  if (name === 'findMany') return holding('list', () => queriedBy(reader, call) ?? UNKNOWN);
  if (/^(find|findLast|at|get)$/.test(name)) return innerOf('list', of(receiver));
  if (name === 'map') return holding('list', () => innerOf('function', of(first)));
  if (name === 'then' || name === 'transaction') return innerOf('function', of(first));
  if (name === 'optional' || name === 'nullish') return [...of(receiver), ...ABSENT];
  if (name === 'array' && !first) return holding('list', () => of(receiver));
  if (name === 'extend' || name === 'merge') return merged([of(receiver), of(first)]);
  if (name === 'pick' || name === 'omit') return picked(of(receiver), keysOf(of(first)), name === 'pick');
  if (/^safeParse(Async)?$/.test(name)) return objectOf([['data', () => of(receiver)]]);
  if (name === 'valid' && first) return validatedBy(reader, call, first.getText());
  if (name === 'regex') return of(receiver).map((one) => (one.is === 'open' ? { ...one, form: 'pattern' } : one));
  if (KEEPS_SHAPE.test(name)) return of(receiver);
  const bounds = (type: unknown): object | undefined => boundsOf(type, name, first && literalsIn(of(first))[0]);
  return of(receiver).flatMap((one) => {
    if (one.is === 'list' && bounds('array')) return one;
    if (one.is !== 'open' || !bounds(one.schema?.type)) return innerOf('function', of(callee));
    return { ...one, schema: { ...one.schema, ...bounds(one.schema?.type) } };
  });
}

/** Hono's `c.req.valid('json')` has passed the `zValidator('json', …)` of its route. */
function validatedBy({ compiler: is, of }: Reader, node: ts.Node, target: string): Shapes {
  const route = is.findAncestor(node, is.isFunctionLike)?.parent;
  const middleware = route && is.isCallExpression(route) ? route.arguments.filter(is.isCallExpression) : [];
  return of(middleware.find((one) => one.arguments[0]?.getText() === target)?.arguments[1]);
}

/** For a parameter that has no type. */
export function shapeOfArgument(reader: Reader, parameter: ts.ParameterDeclaration): Shapes {
  const { compiler: is, of } = reader;
  const { parameters, parent: user } = parameter.parent;
  if (parameters[0] !== parameter) return UNKNOWN;
  if (is.isPropertyAssignment(user) && user.name.getText() === 'where')
    return queriedBy(reader, user.parent.parent) ?? UNKNOWN;
  if (!is.isCallExpression(user) || !is.isPropertyAccessExpression(user.expression)) return UNKNOWN;
  const { expression: receiver, name } = user.expression;
  if (TAKES_ITEMS.test(name.text)) return innerOf('list', of(receiver));
  if (name.text === 'then') return of(receiver);
  // A procedure of tRPC or oRPC.
  const input = chainOf(is, receiver).find((link) => link.name === 'input');
  return input ? objectOf([['input', () => of(input.given[0])]]) : UNKNOWN;
}
