const REPEAT = /(?<repeat>[*+?]|\{(?<least>\d+)(?<comma>,)?(?<most>\d+)?\})\??/;
const OPEN = /(?<open>\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?)/;
const REFERENCE = /(?<reference>\\[1-9]\d*)/;
const CHARACTER = /\[(?:\\.|[^\]\\])*\]|\\u[\da-fA-F]{4}|\\?./;
const PIECE = new RegExp([REPEAT, OPEN, REFERENCE, CHARACTER].map(({ source }) => source).join('|'), 'gs');

/** The lengths within one pair of parentheses: of its finished alternatives, of the open one, and of its last piece. */
interface Group {
  best: number;
  length: number;
  last: number;
}

function mostRepeats({ repeat, least, comma, most }: Record<string, string | undefined>, openRepeats: number): number {
  if (repeat === '?') return 1;
  if (least === undefined) return (repeat === '+' ? 1 : 0) + openRepeats;
  return most === undefined ? Number(least) + (comma ? openRepeats : 0) : Number(most);
}

/** A bound on the length of text drawn for `regex`, where an open repeat adds at most `openRepeats`. */
export function longestMatch(regex: RegExp, openRepeats: number): number {
  const outer: Group[] = [];
  let group: Group = { best: 0, length: 0, last: 0 };
  // An empty group counts as one, because repeating it is work too.
  let longestGroup = 1;
  const append = (length: number): void => {
    group.length += length;
    group.last = length;
  };

  for (const { 0: piece, groups = {} } of regex.source.matchAll(PIECE)) {
    if (groups.repeat) {
      group.length += group.last * Math.max(0, mostRepeats(groups, openRepeats) - 1);
    } else if (groups.open) {
      outer.push(group);
      group = { best: 0, length: 0, last: 0 };
    } else if (piece === ')') {
      const length = Math.max(1, group.best, group.length);
      longestGroup = Math.max(longestGroup, length);
      group = outer.pop() ?? group;
      append(length);
    } else if (piece === '|') {
      group = { best: Math.max(group.best, group.length), length: 0, last: 0 };
    } else if (piece !== '^' && piece !== '$') {
      append(groups.reference ? longestGroup : 1);
    }
  }
  return Math.max(group.best, group.length);
}
