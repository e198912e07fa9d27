import { assertCount, assertOptions, invalid, isPlainObject, show } from '../../support/arguments.js';
import { distinct } from '../../support/collections.js';
import { didYouMean } from '../../support/suggestion.js';
import { assertChoice, assertText } from '../core/assertions.js';
import { scopeOf } from '../core/context.js';
import { counter, type Count } from '../core/count.js';
import { assertWithin, withLength } from '../core/limits.js';
import type { AnyRow, ColumnFunction } from '../core/value.js';

const lower = 'abcdefghijklmnopqrstuvwxyz';
const upper = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const digits = '0123456789';

const SETS = {
  lower,
  upper,
  letters: lower + upper,
  digits,
  alphanumeric: lower + upper + digits,
  hex: `${digits}abcdef`,
  upperHex: `${digits}ABCDEF`,
  octal: '01234567',
  binary: '01',
  symbols: '!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~',
};

type SingleSet = keyof typeof SETS | { from: string };

/**
 * A named set of characters, your own, or a list of these for their union.
 *
 * @example
 * const code: CharacterSet = ['upper', 'digits', { from: '-_' }];
 */
export type CharacterSet = SingleSet | readonly SingleSet[];

interface Padding {
  /** The length that shorter text is filled up to. */
  width: number;
  /** One character. Default: `'0'`. */
  with?: string;
  /** Default: `'left'`. With `'both'`, an odd character goes to the right. */
  side?: 'left' | 'right' | 'both';
}

const SHARE_ON_LEFT = { left: 1, right: 0, both: 0.5 };

function charactersOf(set: SingleSet): string {
  if (isPlainObject(set)) {
    assertOptions(set, ['from'], 'chars: a set');
    assertText(set.from, 'chars: from');
    return set.from;
  }
  if (Object.hasOwn(SETS, set)) return SETS[set];
  const hint = didYouMean(String(set), Object.keys(SETS));
  throw invalid(`chars has no set ${show(set)}.${hint} Give characters of your own as { from: 'ACGT' }.`);
}

function padder(padding: Padding): (text: string, length: number) => string {
  assertOptions(padding, ['width', 'with', 'side'], 'chars: pad');
  const { width, with: filler = '0', side = 'left' } = padding;
  assertCount(width, 'chars: pad.width');
  assertChoice(side, Object.keys(SHARE_ON_LEFT), 'chars: pad.side');
  if (typeof filler !== 'string' || [...filler].length !== 1) {
    throw invalid(`chars: pad.with must be one character, but is ${show(filler)}.`);
  }
  return (text, length) => {
    if (length >= width) return text;
    const left = Math.floor((width - length) * SHARE_ON_LEFT[side]);
    return filler.repeat(left) + text + filler.repeat(width - length - left);
  };
}

/**
 * `length` characters from a set, each as likely.
 *
 * @example
 * chars(['upper', 'digits'], 8);
 * chars('digits', { min: 3, max: 6 }, { pad: { width: 8 } }); // '00004172'
 */
export function chars<TRow = AnyRow>(
  set: CharacterSet,
  length: Count<TRow>,
  options: { pad?: Padding } = {},
): ColumnFunction<string, TRow> {
  const characters = distinct([set].flat().map(charactersOf).join(''));
  if (characters.length === 0) throw invalid('chars needs a set of at least one character.');
  const { most, draw } = counter(length, 'chars: length');
  assertOptions(options, ['pad'], 'chars');
  const pad = padder(options.pad === undefined ? { width: 0 } : options.pad);

  return withLength('chars', Math.max(most, options.pad?.width ?? 0), (context) => {
    const { random } = scopeOf(context);
    const count = draw(context);
    assertWithin('length', count, 'chars');
    let text = '';
    for (let i = 0; i < count; i++) text += random.pick(characters);
    return pad(text, count);
  });
}
