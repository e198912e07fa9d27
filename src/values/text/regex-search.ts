// Tests a text against a regular expression in a bounded number of steps. JavaScript's own engine can take
// exponential time, as for /^(\w+ ?)+$/, because it tries one place in the pattern at one position again and again.
import { entry, lazy } from '../../support/collections.js';
import type { RegexNode, Repeat } from './regex-tree.js';

/** For each group: where it opened, or the text that it took. */
type Groups = readonly (number | string | undefined)[];

type Attempt = [place: Place, at: number, groups: Groups];

/** A place in the pattern. It says what to try next, or that the pattern has matched. */
type Place = (at: number, groups: Groups, queue: (...next: Attempt) => void) => boolean | void;

/** The steps that are left. Several tests may share them. */
export interface Budget {
  steps: number;
}

class Undecided extends Error {}

function hasReference(node: RegexNode): boolean {
  return 'parts' in node
    ? node.parts.some(hasReference)
    : 'body' in node
      ? hasReference(node.body)
      : node.is === 'reference';
}

class Search {
  private readonly keepsGroups: boolean;
  private readonly stickies = new Map<string, RegExp>();
  /** Where a character starts, and the end. */
  readonly positions = [0];

  constructor(
    tree: RegexNode,
    private readonly text: string,
    isUnicode: boolean,
    private readonly budget: Budget,
  ) {
    this.keepsGroups = hasReference(tree);
    for (const character of isUnicode ? text : text.split(''))
      this.positions.push(this.positions.at(-1)! + character.length);
  }

  /** Searches depth first, and visits no place twice at one position. */
  run(first: Place, starts: readonly number[], groups: Groups): boolean {
    const seen = new Map<Place, Set<number | string>>();
    const stack = starts.map((at): Attempt => [first, at, groups]).reverse();
    const queue = (...next: Attempt): void => void stack.push(next);
    this.spend(starts.length);
    for (let next = stack.pop(); next; next = stack.pop()) {
      const [place, at, taken] = next;
      const key = this.keepsGroups ? JSON.stringify([at, taken]) : at;
      this.spend(typeof key === 'string' ? key.length : 1);
      const tried = entry(seen, place, () => new Set());
      if (tried.has(key)) continue;
      tried.add(key);
      if (place(at, taken, queue)) return true;
    }
    return false;
  }

  /** The place before `node`, from which a match goes on to `next`. What is queued last is tried first. */
  before(node: RegexNode, next: Place): Place {
    this.spend(1);
    switch (node.is) {
      case 'character':
      case 'anchor':
        return (at, groups, queue) => {
          const end = this.endOf(node.source, node.flags, at);
          if (end !== undefined) queue(next, end, groups);
        };
      case 'sequence':
        return node.parts.reduceRight((rest, part) => this.before(part, rest), next);
      case 'choice': {
        const branches = node.parts.map((part) => this.before(part, next)).reverse();
        return (at, groups, queue) => branches.forEach((branch) => queue(branch, at, groups));
      }
      case 'repeat':
        return this.repeat(node, 0, next);
      case 'capture':
        return this.keepsGroups ? this.capture(node.group, node.body, next) : this.before(node.body, next);
      case 'reference':
        return (at, groups, queue) => {
          const taken = groups[node.group];
          // Engines differ on a group that took nothing, and this search forgets the groups of a lookaround.
          if (typeof taken !== 'string') throw new Undecided();
          const end = this.endOf(taken.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), node.flags, at);
          if (end !== undefined) queue(next, end, groups);
        };
      case 'look':
        return (at, groups, queue) => {
          // JavaScript reads a lookbehind backwards, which changes what its groups take.
          if (node.isBehind && this.keepsGroups && hasReference(node)) throw new Undecided();
          const body = this.before(node.body, (end) => !node.isBehind || end === at);
          const starts = node.isBehind ? this.positions.filter((start) => start <= at) : [at];
          if (this.run(body, starts, groups) !== node.isNegated) queue(next, at, groups);
        };
    }
  }

  /** The place after `count` rounds. The next round is made only when it is reached, since a count may be huge. */
  private repeat(node: Repeat, count: number, next: Place): Place {
    const loops = count >= node.min && node.max === Infinity;
    const round = lazy(() => this.before(node.body, loops ? place : this.repeat(node, count + 1, next)));
    const place: Place = (at, groups, queue) => {
      if (count >= node.min) queue(next, at, groups);
      if (count < node.max) queue(round(), at, this.keepsGroups ? groups.slice(0, node.firstGroup) : groups);
    };
    return place;
  }

  private capture(group: number, body: RegexNode, next: Place): Place {
    const set = (groups: Groups, content: number | string): Groups => Object.assign([...groups], { [group]: content });
    const inner = this.before(body, (at, groups, queue) =>
      queue(next, at, set(groups, this.text.slice(groups[group] as number, at))),
    );
    return (at, groups, queue) => queue(inner, at, set(groups, at));
  }

  /** Matches a piece that has no alternatives, on which JavaScript's engine cannot backtrack. */
  private endOf(source: string, flags: string, at: number): number | undefined {
    const sticky = entry(this.stickies, `${flags}/${source}`, () => new RegExp(source, `${flags}y`));
    sticky.lastIndex = at;
    return sticky.test(this.text) ? sticky.lastIndex : undefined;
  }

  private spend(steps: number): void {
    if ((this.budget.steps -= steps) < 0) throw new Undecided();
  }
}

/** Whether the pattern matches anywhere in the text. Undefined if the steps run out. */
export function searchRegex(tree: RegexNode, text: string, isUnicode: boolean, budget: Budget): boolean | undefined {
  const search = new Search(tree, text, isUnicode, budget);
  try {
    const first = search.before(tree, () => true);
    return search.run(first, search.positions, []);
  } catch (error) {
    if (error instanceof Undecided) return undefined;
    throw error;
  }
}
