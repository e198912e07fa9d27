// The structure of a JavaScript regular expression. Characters, classes and anchors stay as they are written.
import { FurrowError } from '../../support/errors.js';

export type RegexNode =
  | { readonly is: 'character' | 'anchor'; readonly source: string; readonly flags: string }
  | { readonly is: 'reference'; readonly group: number; readonly flags: string }
  | { readonly is: 'sequence' | 'choice'; readonly parts: readonly RegexNode[] }
  | { readonly is: 'capture'; readonly body: RegexNode; readonly group: number }
  | { readonly is: 'look'; readonly body: RegexNode; readonly isBehind: boolean; readonly isNegated: boolean }
  | Repeat;

export interface Repeat {
  readonly is: 'repeat';
  readonly body: RegexNode;
  readonly min: number;
  readonly max: number;
  /** The number of the first group that the body could have. */
  readonly firstGroup: number;
}

/** The code that walks a tree recurses. */
const MOST_DEPTH = 200;

const REPEAT = /^(?:[*+?]|\{(\d+)(,)?(\d+)?\})\??$/;
const COMMON = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})\??|\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?|\[(?:\\.|[^\]\\])*\]`;
const ESCAPE = String.raw`\\(?:[1-9]\d*|0[0-7]{0,2}|k<[^>]*>|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|.)`;
const UNICODE_ESCAPE = String.raw`\\[pPu]\{[^}]*\}|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w`;
const PIECE = new RegExp(`${COMMON}|${ESCAPE}|.`, 'gs');
const UNICODE_PIECE = new RegExp(`${COMMON}|${UNICODE_ESCAPE}|${ESCAPE}|.`, 'gsu');

const isCapturing = (piece: string): boolean => /^\((\?<[^=!].*)?$/.test(piece);

/** The flags inside a group such as `(?i-s:…)`. */
function flagsWithin(opening: string, flags: string): string {
  const [, added = '', removed = ''] = /^\(\?([a-z]*)-?([a-z]*):$/.exec(opening) ?? [];
  return [...new Set(flags + added)].filter((flag) => !removed.includes(flag)).join('');
}

export function parseRegex(regex: RegExp): RegexNode {
  const pieces = regex.source.match(/[uv]/.test(regex.flags) ? UNICODE_PIECE : PIECE) ?? ([] as string[]);
  const openings = pieces.filter(isCapturing);
  let [at, groups] = [0, 0];

  function atom(piece: string, flags: string, depth: number): RegexNode {
    if (piece.startsWith('(')) {
      const group = isCapturing(piece) ? ++groups : 0;
      const body = choice(flagsWithin(piece, flags), depth + 1);
      if (group) return { is: 'capture', body, group };
      const isLook = /[=!]$/.test(piece);
      return isLook ? { is: 'look', body, isBehind: piece.includes('<'), isNegated: piece.endsWith('!') } : body;
    }
    const named = piece.startsWith('\\k<') ? openings.indexOf(`(?${piece.slice(2)}`) + 1 : 0;
    const group = /^\\[1-9]/.test(piece) ? Number(piece.slice(1)) : named;
    if (group > 0 && group <= openings.length) return { is: 'reference', group, flags };
    return { is: ['^', '$', '\\b', '\\B'].includes(piece) ? 'anchor' : 'character', source: piece, flags };
  }

  function repeated(flags: string, depth: number): RegexNode {
    const firstGroup = groups + 1;
    const body = atom(pieces[at++]!, flags, depth);
    const [sign, least, comma, most] = REPEAT.exec(pieces[at] ?? '') ?? [];
    if (!sign) return body;
    at++;
    const min = Number(least ?? sign.startsWith('+'));
    const max = sign.startsWith('?') ? 1 : least && !comma ? min : Number(most ?? Infinity);
    return { is: 'repeat', body, min, max, firstGroup };
  }

  /** Reads up to and past the closing parenthesis. */
  function choice(flags: string, depth: number): RegexNode {
    if (depth > MOST_DEPTH)
      throw new FurrowError('LIMIT_EXCEEDED', `A pattern has more than ${MOST_DEPTH} levels of parentheses.`);
    const sequences: RegexNode[] = [];
    do {
      const parts: RegexNode[] = [];
      while (at < pieces.length && pieces[at] !== '|' && pieces[at] !== ')') parts.push(repeated(flags, depth));
      sequences.push({ is: 'sequence', parts });
    } while (pieces[at++] === '|');
    return sequences.length === 1 ? sequences[0]! : { is: 'choice', parts: sequences };
  }

  return choice(regex.flags.replace(/[dgy]/g, ''), 0);
}

/** A bound on the length of text drawn for the tree, where an open repeat adds at most `openRepeats`. */
export function longestText(tree: RegexNode, openRepeats: number): number {
  const groups = new Map<number, number>();
  const lengthOf = (node: RegexNode): number => {
    switch (node.is) {
      case 'character':
      case 'anchor':
        return Number(node.is === 'character');
      case 'reference':
        return groups.get(node.group) ?? 1;
      case 'sequence':
        return node.parts.reduce((sum, part) => sum + lengthOf(part), 0);
      case 'choice':
        return node.parts.reduce((most, part) => Math.max(most, lengthOf(part)), 0);
      case 'capture':
        return groups.set(node.group, lengthOf(node.body)).get(node.group)!;
      case 'look':
        return lengthOf(node.body);
      case 'repeat':
        // An empty body counts as one, because repeating it is work too.
        return Math.max(1, lengthOf(node.body)) * Math.max(1, node.max < Infinity ? node.max : node.min + openRepeats);
    }
  };
  return lengthOf(tree);
}
