// Lists the files that are the application itself.
import { type Dirent, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { Minimatch } from 'minimatch';
import { invalid, show } from '../../support/arguments.js';
import { SOURCE_FILE } from '../modules.js';
import { workspaceRoot } from '../workspace.js';

export const MOST_FILES = 20_000;

const NOT_OWN = /^(node_modules|dist|build|out|coverage|vendor|public|\.(?!server$).*)$/;
/** These hold made-up or outdated values. */
const NO_EVIDENCE =
  /^(__\w+__|tests?|testing|e2e|cypress|playwright|mocks?|fixtures?|factories|seed(s|ers?)?|migrations?|examples?|scripts)$/;
const NO_EVIDENCE_FILE =
  /(^|[._-])(tests?|spec|e2e|stories|bench|mocks?|fixtures?|seed(s|ers?)?|migrat(e|ions?)|min)[._-]|^(seed|mock)[A-Z]|[a-z](Seed(er)?|Fixtures?)\./;

/** A line of a `.gitignore`. */
interface IgnoreRule {
  readonly isException: boolean;
  matches(path: string, child: Dirent): boolean;
}

function rulesIn(folder: string): IgnoreRule[] {
  return readFileSync(join(folder, '.gitignore'), 'utf8')
    .split('\n')
    .flatMap((line) => {
      const [, not, glob, slash] = /^(!?)([^#].*?)(\/?)$/.exec(line.trim()) ?? [];
      if (!glob) return [];
      const pattern = new Minimatch(glob.replace(/^\//, ''), { dot: true, nobrace: true, noext: true, nonegate: true });
      const matches = (path: string, child: Dirent): boolean =>
        (!slash || child.isDirectory()) &&
        pattern.match(glob.includes('/') ? path.slice(folder.length + 1).replaceAll(sep, '/') : child.name);
      return { isException: not === '!', matches };
    });
}

/** It follows no link, so it meets no loop. */
function walk(folder: string, inherited: readonly IgnoreRule[], found: Set<string>): void {
  let [children, rules]: [Dirent[], readonly IgnoreRule[]] = [[], inherited];
  try {
    children = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (children.some(({ name }) => name === '.gitignore')) rules = [...inherited, ...rulesIn(folder)];
  } catch {
    // What cannot be read is no evidence.
  }
  for (const child of children) {
    if (found.size > MOST_FILES) return;
    const [{ name }, isFolder] = [child, child.isDirectory()];
    const isWanted = isFolder
      ? !NOT_OWN.test(name) && !NO_EVIDENCE.test(name)
      : child.isFile() && SOURCE_FILE.test(name) && !NO_EVIDENCE_FILE.test(name);
    const path = folder + sep + name;
    if (!isWanted || rules.findLast((rule) => rule.matches(path, child))?.isException === false) continue;
    if (isFolder) walk(path, rules, found);
    else found.add(path);
  }
}

/**
 * The absolute paths of the source files in `folders`, or else in the workspace that `root` is in. It leaves out
 * dependencies, builds, ignored files, tests, seeds and migrations, and stops at one more than `MOST_FILES`.
 */
export function sourceFilesOf(root: string, folders?: readonly string[]): string[] {
  const found = new Set<string>();
  for (const folder of folders ?? [workspaceRoot(resolve(root)) ?? '.']) {
    const path = resolve(root, folder);
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
      throw invalid(`source names ${show(folder)}, which is not a folder in ${root}.`);
    walk(path, [], found);
  }
  return [...found];
}
