// Templates and clones that are files, in a private folder under the system's temporary one.
import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  existsSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { FurrowError } from '../../support/errors.js';
import { MOST_TEMPLATES } from './clone.js';

const POLL_INTERVAL = 25;

function home(): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `furrow-${user ?? 'tests'}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (user === undefined || lstatSync(folder).uid === user) return folder;
  throw new FurrowError('PERMISSION_DENIED', `${folder} belongs to another user. Remove it, or set TMPDIR.`);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

/** Removes the folders of processes that are gone, and old templates. */
function sweep(folder: string): void {
  const names = readdirSync(folder);
  for (const name of names) {
    const pid = /^(?:test|build)-(\d+)-/.exec(name)?.[1];
    if (pid && !isAlive(Number(pid))) remove(join(folder, name));
  }
  const usedAt = (name: string): number => statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const templates = names.filter((name) => name.startsWith('template-')).sort((a, b) => usedAt(b) - usedAt(a));
  for (const name of templates.slice(MOST_TEMPLATES))
    if (Date.now() - usedAt(name) > 60_000) remove(join(folder, name));
}

export function privateFolder(): string {
  return mkdtempSync(join(home(), `test-${process.pid}-`));
}

/**
 * Returns the template's file. `write` makes it unless another process has. The file is renamed into place once
 * complete.
 */
export async function templateFile(key: string, write: (file: string) => Promise<void>): Promise<string> {
  const folder = home();
  const file = join(folder, `template-${key}`);
  for (;;) {
    sweep(folder);
    if (existsSync(file)) {
      utimesSync(file, new Date(), new Date());
      return file;
    }
    // Each builder creates a folder of its own, and builds only if it then sees no other builder's folder.
    const buildFolder = mkdtempSync(join(folder, `build-${process.pid}-${key}-`));
    try {
      if (readdirSync(folder).filter((name) => name.includes(`-${key}-`)).length === 1 && !existsSync(file)) {
        await write(join(buildFolder, 'template'));
        renameSync(join(buildFolder, 'template'), file);
        continue;
      }
    } finally {
      remove(buildFolder);
    }
    await setTimeout(POLL_INTERVAL * (1 + Math.random()));
  }
}
