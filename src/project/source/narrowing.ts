// Leaves out the literals that the conditions around an expression rule out, as `status !== 'all'` does.
import type ts from 'typescript';
import type { Compiler } from '../types/compiler.js';
import type { Shapes } from './shapes.js';

export function narrowed(is: Compiler, subject: ts.Expression, shapes: Shapes): Shapes {
  if (shapes.length < 2) return shapes;
  const { SyntaxKind: Kind } = is;
  const text = subject.getText();
  const allows = (test: ts.Expression, isMet: boolean, value: unknown): boolean => {
    if (is.isParenthesizedExpression(test)) return allows(test.expression, isMet, value);
    if (!is.isBinaryExpression(test)) return true;
    const {
      left,
      right,
      operatorToken: { kind },
    } = test;
    if (kind === Kind.AmpersandAmpersandToken || kind === Kind.BarBarToken) {
      const sides = [left, right].map((side) => allows(side, isMet, value));
      return isMet === (kind === Kind.BarBarToken) ? sides.includes(true) : !sides.includes(false);
    }
    const isEquality = kind === Kind.EqualsEqualsEqualsToken;
    if (!isEquality && kind !== Kind.ExclamationEqualsEqualsToken) return true;
    return (
      !is.isStringLiteralLike(right) || left.getText() !== text || (value === right.text) === (isEquality === isMet)
    );
  };
  const tests: [test: ts.Expression, isMet: boolean][] = [];
  for (let node: ts.Node = subject; node.parent && !is.isFunctionLike(node); node = node.parent) {
    const { parent } = node;
    if (is.isIfStatement(parent) && node !== parent.expression)
      tests.push([parent.expression, node === parent.thenStatement]);
    if (is.isConditionalExpression(parent) && node !== parent.condition)
      tests.push([parent.condition, node === parent.whenTrue]);
    // An earlier `if (…) return` or `throw`.
    for (const one of is.isBlock(parent) ? parent.statements : []) {
      if (one.pos >= node.pos || !is.isIfStatement(one)) continue;
      const last = is.isBlock(one.thenStatement) ? one.thenStatement.statements.at(-1) : one.thenStatement;
      if (last && (is.isReturnStatement(last) || is.isThrowStatement(last))) tests.push([one.expression, false]);
    }
  }
  return shapes.filter((one) => one.is !== 'literal' || tests.every(([test, isMet]) => allows(test, isMet, one.value)));
}
