import { entry } from '../support/collections.js';
import { longestMatch, regexDrawer, repeatsWithin } from '../values/text/regex.js';
import { drawn, FORMATS } from './formats.js';
import { assertWithin, spend } from './limits.js';
import type { Shape } from './shape.js';
import { Failure, type Place, type Source } from './source.js';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const FORMAT_TRIES = 12;
const PATTERN_TRIES = 300;
const UNICODE_CLASSES: Record<string, string> = { L: 'a-z', Ll: 'a-z', Lu: 'A-Z', Letter: 'a-z', N: '0-9', Nd: '0-9' };

/** A narrower pattern that gives readable text, and that has no Unicode classes, which cannot be drawn from. */
function readable(source: string): string {
  const spelled = (part: string): string =>
    part.replace(/\\p\{(\w+)\}/g, (whole, name: string) => UNICODE_CLASSES[name] ?? whole);
  return source.replace(/\\p\{\w+\}|\\.|\[(?:\\.|[^\]\\])*\]|\.[*+]?/g, (part) => {
    if (part.startsWith('\\p')) return `[${spelled(part)}]`;
    if (part.startsWith('[')) return spelled(part);
    return part === '.' ? '[a-z]' : part.startsWith('.') ? '[a-z]{4,}' : part;
  });
}

type Drawer = ReturnType<typeof regexDrawer>;
const drawers = new WeakMap<RegExp, Drawer[]>();

function drawersOf(pattern: RegExp, path: string): Drawer[] {
  return entry(drawers, pattern, () => {
    assertWithin('characters', longestMatch(pattern, 1), `${path}/pattern`);
    return [readable(pattern.source), pattern.source].flatMap((source) => {
      try {
        return [regexDrawer(new RegExp(source))];
      } catch {
        return [];
      }
    });
  });
}

/** Text for these patterns. `fits` decides whether a candidate is accepted. */
export function matchPatterns(
  patterns: readonly RegExp[],
  { random }: Source,
  { path, min = 0, fits }: { path: string; min?: number; fits(text: string): boolean },
): string | undefined {
  // Long texts get fewer tries, so that a refusal stays quick.
  for (let tries = 0, spent = 0; tries < PATTERN_TRIES && spent < 2e6; tries++) {
    const pieces = patterns.map((pattern) => {
      const [plain, exact] = drawersOf(pattern, path);
      const wanted = tries < 3 ? Math.max(8, min) : random.int(0, Math.max(8, 2 * min));
      spend(pattern.source.length, `${path}/pattern`);
      const draw = (tries % 3 === 2 ? exact : plain) ?? plain;
      return draw?.(random, repeatsWithin(pattern, wanted, 10_000 + 100 * min)) ?? '';
    });
    // A pattern need not match the whole text, so several can be met side by side, and a short match can be padded.
    const anchor = (i: number): number => +patterns[i]!.source.endsWith('$') - +patterns[i]!.source.startsWith('^');
    const order = [...pieces.keys()].sort((a, b) => anchor(a) - anchor(b)).map((i) => pieces[i]!);
    for (const parts of order.length > 1 ? [order, [random.pick(order)]] : [order]) {
      const text = parts.join('');
      const padding = drawn(random, LETTERS, Math.max(0, min - text.length));
      const found = [text + padding, padding + text, parts[0] + padding + parts.slice(1).join('')].find(fits);
      if (found !== undefined) return found;
      spent += text.length + padding.length;
    }
  }
  return undefined;
}

function resized(text: string, min: number, max: number, more: () => string): string {
  let long = text;
  while (long.length < 2 * min && [...long].length < min) long += ` ${min > 2000 ? long : more()}`;
  if (long.length <= max) return long;
  const cut = [...long].slice(0, max).join('');
  return cut.trimEnd().length >= min ? cut.trimEnd() : cut.replace(/ $/, 's');
}

export function makeText(shape: Shape, source: Source, place: Place, attempt: number): unknown {
  const { nodes, path } = shape;
  if (shape.has('isDate')) return source.suggest('timestamp', place, attempt);
  const [min, max] = [shape.least('minLength'), shape.most('maxLength')];
  if (min > max) return new Failure(path, 'its minLength is above its maxLength');
  assertWithin('characters', min, `${path}/minLength`);
  const fits = (text: string): boolean => shape.accepts(text);
  const patterns = nodes.flatMap(({ pattern }) => pattern ?? []);
  const format = nodes.find((node) => FORMATS.has(node.format!))?.format;

  if (format) {
    for (let tries = 0; tries < (patterns.length > 0 ? FORMAT_TRIES : PATTERN_TRIES); tries++) {
      const text = FORMATS.get(format)!(source.forObject(), place, attempt + (tries % 3));
      if (fits(text)) return text;
    }
    if (patterns.length === 0) return new Failure(path, `no ${format} was found that fits its length`);
  } else {
    const suggest = (): string => String(source.suggest('text', place, attempt));
    const text = resized(suggest(), min, max, suggest);
    if (fits(text)) return text;
  }
  const text =
    patterns.length > 0
      ? matchPatterns(patterns, source, { path, min, fits })
      : drawn(source.random, LETTERS, Math.min(max, min + source.random.int(0, 8)));
  return text ?? new Failure(`${path}/pattern`, 'no text was found that matches it and fits the other keywords');
}
