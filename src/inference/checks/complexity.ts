// Evaluation and repair recurse, and visit a shared operand once for each use. Some short texts would overflow or stall them.
import type { Expression } from './expression.js';

const MOST_DEPTH = 500;
const MOST_VISITS = 50_000;

/** How often a repair visits an argument: it tries a condition both ways. */
function visitsTo(position: number, { name, args }: Expression & { is: 'call' }): number {
  const isEquivalence = name === '=' && args.every(({ unit }) => unit === 'boolean');
  return isEquivalence || (name === 'if' && position === 0) ? 2 : 1;
}

/** Whether the expression is small enough for furrow to work on. */
export function isTractable(expression: Expression): boolean {
  let visits = 0;
  const fits = (part: Expression, depth: number, times: number): boolean => {
    visits += times;
    if (visits > MOST_VISITS || depth > MOST_DEPTH) return false;
    return part.is !== 'call' || part.args.every((arg, i) => fits(arg, depth + 1, times * visitsTo(i, part)));
  };
  return fits(expression, 0, 1);
}
