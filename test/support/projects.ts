// Real projects on disk, run through the built command.
import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { runInSharedProcess } from './command/runner.js';
import { temporaryFolder } from './databases.js';
import { childEnvironment, ROOT } from './environment.js';

export { ROOT };
export const CLI = join(ROOT, 'dist/cli/main.js');

const LINKED = ['drizzle-orm', 'drizzle-kit', 'pg', 'better-sqlite3', 'vitest', '@types', '@faker-js', 'zod'];

const READ_AT_START = /^(NODE_(?!ENV)|TSX_|TZ$|LANG|LC_|USER$|HOME$)|COLOR/;
/** These settle how modules are loaded, which a process learns once, or are kept in the CommonJS cache. */
const SHAPES_LOADING = /^(tsconfig.*|package)\.json$|\.c[jt]s$|^node_modules$/;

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
  const child = spawn(process.execPath, args, { cwd, env: childEnvironment(env), stdio: ['ignore', 'pipe', 'pipe'] });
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

function shapesLoading(folder, except = []) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !except.includes(name))
    .some(
      (entry) => SHAPES_LOADING.test(entry.name) || (entry.isDirectory() && shapesLoading(join(folder, entry.name))),
    );
}

/** Whether it is an ESM project with just the packages that `makeProject` gave it. */
function isPlain(cwd) {
  try {
    const packages = join(cwd, 'node_modules');
    return (
      JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8')).type === 'module' &&
      readdirSync(packages).filter((name) => name !== '.cache').length === LINKED.length + 1 &&
      LINKED.every((name) => readlinkSync(join(packages, name)) === join(ROOT, 'node_modules', name)) &&
      !shapesLoading(cwd, ['package.json', 'node_modules'])
    );
  } catch {
    return false;
  }
}

/** Runs the command to its end, in a shared process where that makes no difference and TEST_OWN_PROCESS is not set. */
export function furrow(args, { cwd = ROOT, env = {} } = {}) {
  const needsOwn = process.env.TEST_OWN_PROCESS || Object.keys(env).some((name) => READ_AT_START.test(name));
  if (!needsOwn && cwd === ROOT) return runInSharedProcess('example', args, { cwd, env });
  if (!needsOwn && isPlain(cwd)) return runInSharedProcess('plain', args, { cwd, env });
  return startNode([CLI, ...args], { cwd, env }).done;
}
