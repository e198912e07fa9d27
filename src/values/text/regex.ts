import RandExp from 'randexp';
import type { Random } from '../core/random.js';

/** Draws text for a regular expression. An open repeat adds at most `repeats`. Lookarounds are ignored: test the result. */
export function regexDrawer(regex: RegExp): (random: Random, repeats: number) => string {
  const generator = new RandExp(regex);
  return (random, repeats) => {
    generator.max = repeats;
    generator.randInt = (min, max) => random.int(min, max);
    return generator.gen();
  };
}
