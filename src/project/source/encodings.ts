// Recognises the calls that encode or decode text, whose column cannot hold just any.
import type ts from 'typescript';
import type { Column } from '../../schema/model.js';
import type { Evaluator } from './evaluator.js';
import { isUnknown, present } from './shapes.js';

const DECODES =
  /^(JSON5?\.parse|YAML\.parse|yaml\.(parse|load)|RegExp|atob|BigInt|fetch|(\w+\.)?(decrypt|decode(?!URI)|deserialize|unseal|readFile|createReadStream|(safe|try)?[pP]arse(?=J[Ss]))\w*)$/;
const ENCODES = /^(JSON\.stringify|btoa|(\w+\.)?(encrypt|encode(?!URI)|serialize|stringify|seal)\w*)$/;
const BASE_64 = /^['"]base64(url)?['"]$/;

/** The function's name, if the call reads its first argument as more than text. */
export function decoderIn({ expression, arguments: given }: ts.CallExpression | ts.NewExpression): string | undefined {
  const name = nameOf(expression);
  return DECODES.test(name) || (name === 'Buffer.from' && BASE_64.test(given?.[1]?.getText() ?? '')) ? name : undefined;
}

/** `a` or `a.b`, without the cost of a long chain's text. */
function nameOf(callee: ts.Node): string {
  const { text, expression, name } = callee as Partial<ts.PropertyAccessExpression & { text: string }>;
  const owner = (expression as ts.Identifier | undefined)?.text;
  return text ?? `${owner ? `${owner}.` : ''}${name?.text ?? ''}`;
}

/** The function's name, if the call makes text that only its counterpart can read. */
export function encoderIn({ expression, arguments: [first] }: ts.CallExpression): string | undefined {
  const name = nameOf(expression);
  return ENCODES.test(name) || (name.endsWith('toString') && BASE_64.test(first?.getText() ?? '')) ? name : undefined;
}

/**
 * The column that `row.property` may be, where the code does not show the row's table: the only column of that name in
 * the tables that the file mentions. That is too weak to take a value from, but enough to flag the column as a guess.
 */
export function likelyColumn(
  { of, tables }: Evaluator,
  access: ts.PropertyAccessExpression,
  candidates: readonly Column[],
): Column | undefined {
  // A name of one word, such as `content`, is on all kinds of object.
  if (!/[A-Z_]/.test(access.name.text) || !present(of(access)).every(isUnknown)) return undefined;
  const named = candidates.filter(({ table }) => tables.isNamedIn(table, access.getSourceFile()));
  return named.length === 1 ? named[0] : undefined;
}
