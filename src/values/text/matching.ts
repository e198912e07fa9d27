import { types } from 'node:util';
import RandExp from 'randexp';
import { invalid, show } from '../../support/arguments.js';
import { errorIn, FurrowError } from '../../support/errors.js';
import { scopeOf } from '../core/context.js';
import { assertWithin, withLength } from '../core/limits.js';
import { Random } from '../core/random.js';
import { longestMatch, regexDrawer, testRegex } from './regex.js';
import type { ColumnFunction } from '../core/value.js';

/** How many extra repeats `*`, `+` and `{n,}` may add to their minimum. */
const OPEN_REPEATS = 10;
/** For testing the draws of one value. */
const MOST_STEPS = 3_000_000;
const ADVICE =
  'Lookarounds and \\b are met only by chance, and \\p{…} and \\k<…> not at all: spell the characters out.';

/** randexp draws a class from ASCII alone, unless the expression carries a range of its own. */
function withOwnLetters(regex: RegExp): RegExp {
  const codes = Array.from(
    regex.source.matchAll(/\\u([\da-f]{4})|\\x([\da-f]{2})|\\?([^])/gi),
    ([, long, short, plain]) => (plain ? plain.charCodeAt(0) : parseInt((long ?? short)!, 16)),
  ).filter((code) => code > 0x7f && code < 0xd800);
  const defaultRange = new RandExp('').defaultRange;
  if (codes.length > 0) defaultRange.add(Math.min(...codes), Math.max(...codes));
  return Object.assign(new RegExp(regex), { defaultRange });
}

function drawerFor(regex: RegExp): ReturnType<typeof regexDrawer> {
  try {
    return regexDrawer(withOwnLetters(regex));
  } catch (error) {
    throw errorIn(`matching does not support ${show(regex)}`, error, 'INVALID_ARGUMENT');
  }
}

/**
 * Text that matches a regular expression from end to end.
 *
 * @example
 * matching(/[A-Z]{2}\d{4}/); // 'KD4071'
 */
export function matching(regex: RegExp): ColumnFunction<string> {
  if (!types.isRegExp(regex)) throw invalid(`matching takes a regular expression, but got ${show(regex)}.`);
  const longest = longestMatch(regex, OPEN_REPEATS);
  assertWithin('length', longest, 'matching');
  const draw = drawerFor(regex);
  const whole = new RegExp(`^(?:${regex.source})$`, regex.flags.replace(/[gy]/g, ''));
  const search = (random: Random, draws: number): string | undefined => {
    const budget = { steps: MOST_STEPS + 20 * longest };
    for (let i = 0; i < draws; i++) {
      const text = draw(random, OPEN_REPEATS);
      if (testRegex(whole, text, budget)) return text;
    }
    return undefined;
  };

  // The trial has a hundredth of a row's draws, so an expression that passes it will hardly fail later.
  const trialDraws = Math.min(200, Math.ceil(200_000 / Math.max(1, longest)));
  const trial = new Random();
  trial.seed(1);
  const failure = `matching finds no text for ${show(regex)}. ${ADVICE}`;
  if (search(trial, trialDraws) === undefined) throw invalid(failure);

  return withLength('matching', longest, (context) => {
    const text = search(scopeOf(context).random, 100 * trialDraws);
    if (text === undefined) throw new FurrowError('NO_VALUE', failure);
    return text;
  });
}
