// What the tests take from this checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const CHECKOUT = join(import.meta.dirname, '../../..');

export const installed = (...path: string[]): string => join(CHECKOUT, 'node_modules', ...path);

export const versionOf = (name: string): string =>
  JSON.parse(readFileSync(installed(name, 'package.json'), 'utf8')).version;

/** The versions of the lock file, which `npm ci` has left in npm's cache. */
export const locked = (...names: string[]): string[] => names.map((name) => `${name}@${versionOf(name)}`);

/** Commits the working tree to a new repository, so that a git install sees uncommitted changes too. */
export function snapshot(folder: string): void {
  const git = (cwd: string, ...args: string[]): string => execFileSync('git', args, { cwd, encoding: 'utf8' });
  const files = git(CHECKOUT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((file) => file && existsSync(join(CHECKOUT, file))))
    cpSync(join(CHECKOUT, file), join(folder, file));

  const author = ['-c', 'user.name=furrow', '-c', 'user.email=furrow@example.com', '-c', 'commit.gpgsign=false'];
  git(folder, 'init', '--quiet', '--initial-branch=main');
  git(folder, 'add', '--all');
  git(folder, ...author, 'commit', '--quiet', '--no-verify', '--message=Snapshot');
}
