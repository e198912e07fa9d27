// Testing and drawing text for a regular expression that comes from outside, with a limit on the work.
import RandExp from 'randexp';
import { show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Random } from '../core/random.js';
import { type Budget, searchRegex } from './regex-search.js';
import { longestText, parseRegex, type RegexNode } from './regex-tree.js';

/** JavaScript's own engine is used if it can take no more than this many steps on the text. */
const MOST_NATIVE_STEPS = 1_000_000;

interface Analysis {
  readonly tree: RegexNode;
  /** The longest text that JavaScript's engine is known to be quick on. */
  quickLength: number;
}

const analyses = new WeakMap<RegExp, Analysis>();
const analysisOf = (regex: RegExp): Analysis =>
  entry(analyses, regex, () => ({ tree: parseRegex(regex), quickLength: -1 }));

/** A bound on the ways in which the node can be tried on a text of this length. */
function waysThrough(node: RegexNode, length: number): number {
  if (node.is === 'sequence') return node.parts.reduce((ways, part) => ways * waysThrough(part, length), 1);
  if (node.is === 'choice') return node.parts.reduce((ways, part) => ways + waysThrough(part, length), 0);
  if (node.is !== 'repeat') return 'body' in node ? waysThrough(node.body, length) : 1;
  const optional = Math.min(node.max - node.min, length);
  return (optional + 1) * waysThrough(node.body, length) ** (node.min + optional);
}

function isQuick(regex: RegExp, tree: RegexNode, length: number): boolean {
  const first = tree.is === 'sequence' ? tree.parts[0] : undefined;
  const starts = first?.is === 'anchor' && first.source === '^' && !regex.multiline ? 1 : length + 1;
  return starts * waysThrough(tree, length) * (length + longestText(tree, 1)) <= MOST_NATIVE_STEPS;
}

/** As `regex.test(text)`. Undefined if that cannot be decided within the budget. */
export function tryRegex(regex: RegExp, text: string, budget: Budget): boolean | undefined {
  const analysis = analysisOf(regex);
  if ((budget.steps -= text.length) < 0) return undefined;
  if (text.length > analysis.quickLength) {
    if (!isQuick(regex, analysis.tree, text.length))
      return searchRegex(analysis.tree, text, /[uv]/.test(regex.flags), budget);
    analysis.quickLength = text.length;
  }
  return regex.test(text);
}

/** As `tryRegex`, for a caller that cannot leave the answer to the database. */
export function testRegex(regex: RegExp, text: string, budget: Budget): boolean {
  const verdict = tryRegex(regex, text, budget);
  if (verdict !== undefined) return verdict;
  throw new FurrowError('LIMIT_EXCEEDED', `The pattern ${show(regex)} takes too many steps to test. Simplify it.`);
}

/** A bound on the length of text drawn for `regex`, where an open repeat adds at most `openRepeats`. */
export function longestMatch(regex: RegExp, openRepeats: number): number {
  return longestText(analysisOf(regex).tree, openRepeats);
}

/** The most of the `wanted` open repeats with which a text stays within `room`. Nested repeats multiply. */
export function repeatsWithin(regex: RegExp, wanted: number, room: number): number {
  let repeats = wanted;
  while (repeats > 1 && longestMatch(regex, repeats) > room) repeats >>= 1;
  return repeats;
}

/** Draws text for a regular expression. An open repeat adds at most `repeats`. Lookarounds are ignored: test the result. */
export function regexDrawer(regex: RegExp): (random: Random, repeats: number) => string {
  const generator = new RandExp(regex);
  return (random, repeats) => {
    generator.max = repeats;
    generator.randInt = (min, max) => random.int(min, max);
    return generator.gen();
  };
}
