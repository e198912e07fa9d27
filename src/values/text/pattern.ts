import { invalid, show } from '../../support/arguments.js';
import { assertText } from '../core/assertions.js';
import { chars, type CharacterSet } from './chars.js';
import { fakerCall, fakerPaths, suggestPath } from '../faker/fake.js';
import { findGenerator, generatorNames } from './generators.js';
import { assertWithin, extentOf, withExtent, withLength } from '../core/limits.js';
import { textOf } from './printing.js';
import { compile, type ColumnFunction } from '../core/value.js';

const PLACEHOLDERS: Record<string, CharacterSet> = {
  '#': 'digits',
  '%': { from: '123456789' },
  '?': 'upper',
  '*': ['upper', 'digits'],
};

const ESCAPE = /\\(?<escaped>.)/u;
const TOKEN = /\{\{\s*(?<name>[\w.-]+)(?:\((?<args>.*?)\))?\s*\}\}/;
const RUN = /(?<run>#+|%+|\?+|\*+)/;
const BROKEN = /(?<broken>\\|\{\{(?!\{))/;
const LITERAL = /[^\\{#%?*]+|\{/;
const PIECE = new RegExp([ESCAPE, TOKEN, RUN, BROKEN, LITERAL].map(({ source }) => source).join('|'), 'gsu');

function parseArguments(name: string, args: string): unknown[] {
  try {
    return JSON.parse(`[${args}]`) as unknown[];
  } catch {
    throw invalid(`The arguments of {{${name}}} must be JSON, as in {{number.int({"max": 9})}}, but are (${args}).`);
  }
}

function sourceOf(name: string, args = ''): ColumnFunction<unknown> {
  const generator = findGenerator(name);
  if (generator && args) throw invalid(`The generator {{${name}}} takes no arguments, but got (${args}).`);
  if (generator) return generator;
  if (fakerPaths().has(name)) return fakerCall(name, parseArguments(name, args));
  const hint = suggestPath(name, generatorNames()) || ' Call defineGenerator before the pattern that uses it.';
  throw invalid(`The token {{${name}}} is neither a faker method nor a generator.${hint}`);
}

function compilePiece(piece: RegExpMatchArray): ColumnFunction<string> {
  const { escaped, name, args, run, broken } = piece.groups!;
  if (run) return chars(PLACEHOLDERS[run[0]!]!, run.length);
  if (name) {
    const [source, token] = [sourceOf(name, args), `{{${name}}}`];
    return withExtent('pattern', extentOf(source), (context) => textOf(source(context), token));
  }
  if (broken) {
    const fault = broken === '\\' ? 'ends in a backslash' : 'has a {{ that does not open a token such as {{word.noun}}';
    throw invalid(`The pattern ${show(piece.input)} ${fault}. To keep it as text, put a backslash before it.`);
  }
  return compile(escaped ?? piece[0], 'pattern');
}

/**
 * Text from a template: `#` is a digit, `%` a digit from 1 to 9, `?` a capital letter, `*` a capital or a digit, and
 * `{{person.lastName}}` a faker method or a generator. A backslash keeps the next character as it is.
 *
 * @example
 * pattern('INV-%###-??'); // 'INV-4071-KD'
 */
export function pattern(template: string): ColumnFunction<string> {
  assertText(template, 'pattern: the template');
  assertWithin('length', template.length, 'pattern');
  const pieces = Array.from(template.matchAll(PIECE), compilePiece);
  const longest = pieces.reduce((length, piece) => length + extentOf(piece).size, 0);
  return withLength('pattern', longest, (context) => {
    let text = '';
    for (const piece of pieces) text += piece(context);
    assertWithin('length', text.length, 'pattern');
    return text;
  });
}
