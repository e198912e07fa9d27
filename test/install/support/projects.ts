// Folders outside the checkout, where Node can find only what a test installs.
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { Shell } from './shell.js';

const newFolder = (name: string): string => mkdtempSync(join(inject('scratch'), `${name}-`));

/** A terminal in a fresh copy of one of ../projects. Its commands are found as in an npm script. */
export function copyProject(name: string): Shell {
  const folder = newFolder(name);
  cpSync(join(import.meta.dirname, '../projects', name), folder, { recursive: true });
  return new Shell(folder).using(join('node_modules', '.bin')).with({ TMPDIR: newFolder('tmp') });
}

/** Installs a program from npm, apart from every project, and returns the folder to put on the PATH. */
export async function installTool(spec: string): Promise<string> {
  const folder = newFolder('tool');
  await new Shell(folder).run('npm', 'install', '--prefix', folder, spec);
  return join(folder, 'node_modules', '.bin');
}
