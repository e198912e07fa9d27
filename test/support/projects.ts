// Real projects on disk, run through the built command.
import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from './databases.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

const LINKED = ['drizzle-orm', 'drizzle-kit', 'pg', 'better-sqlite3', 'vitest', '@types', '@faker-js'];

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A folder that has furrow and the drivers installed. */
export function makeProject(files) {
  const folder = temporaryFolder();
  writeFiles(folder, { 'package.json': '{ "type": "module" }\n', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/furrow'));
  for (const name of LINKED) symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  return folder;
}

/** Starts Node. `done` gives the exit code and the output; `printed` waits for a text on either stream. */
export function startNode(args, { cwd = ROOT, env = {} } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|NODE_ENV|NODE_TEST|FURROW_|DATABASE_URL|FORCE_COLOR)/.test(name),
  );
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (chunk) => (output[name] += chunk));
  const done = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => {
        const match = new RegExp(pattern).exec(output.stdout + output.stderr);
        if (match) resolve(match);
      };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      look();
      done.then(() => reject(new Error(`It ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)));
    });
  return { child, done, printed };
}

export const furrow = (args, options?) => startNode([CLI, ...args], options).done;
