// A release's files, as git has them.
import { execFileSync } from 'node:child_process';
import { ROOT } from '../../support/environment.js';
import type { Release } from '../releases.js';

const git = (...args: string[]): string => execFileSync('git', args, { cwd: ROOT, encoding: 'utf8' });

export const textOf = ({ commit }: Release, path: string): string => git('show', `${commit}:${path}`);

/** The files at or under these paths. */
export function pathsOf({ commit }: Release, ...paths: string[]): string[] {
  return git('ls-tree', '-rz', '--name-only', commit, ...paths)
    .split('\0')
    .filter(Boolean);
}

/** The same files with their texts. */
export function filesOf(release: Release, ...paths: string[]): Record<string, string> {
  return Object.fromEntries(pathsOf(release, ...paths).map((path) => [path, textOf(release, path)]));
}

/** Each of these pages builds whole projects, step by step. */
export const PROJECT_PAGES = { tutorial: 'docs/tutorial.md', recipes: 'docs/recipes.md' };
