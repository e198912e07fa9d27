// Runs the vitest projects that need another runtime: `node scripts/test-runtimes.js [bun] [node-sqlite]`.
// Each runtime is a large package for one platform, so it is installed when it is first needed, and not by `npm ci`.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

const { platform, arch } = process;
const isWindows = platform === 'win32';
const nodePlatform = isWindows ? 'win' : platform === 'darwin' && arch === 'arm64' ? 'bin-darwin' : platform;

const RUNTIMES = {
  bun: {
    name: `@oven/bun-${isWindows ? 'windows' : platform}-${arch.replace('arm64', 'aarch64')}`,
    version: '1.5.0',
    program: 'bun',
    flags: ['--bun'],
  },
  'node-sqlite': { name: `node-${nodePlatform}-${arch}`, version: '24.23.0', program: 'node', flags: [] },
};

function install({ name, version, program }) {
  const folder = resolve('.runtimes', `${program}-${version}`);
  const file = resolve(folder, 'node_modules', name, 'bin', isWindows ? `${program}.exe` : program);
  if (existsSync(file)) return file;
  mkdirSync(folder, { recursive: true });
  writeFileSync(resolve(folder, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: version } }));
  execSync('npm install --prefix . --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
  return file;
}

const named = process.argv.slice(2);
const unknown = named.find((project) => !Object.hasOwn(RUNTIMES, project));
if (unknown) throw new Error(`There is no runtime "${unknown}". There are ${Object.keys(RUNTIMES).join(' and ')}.`);

for (const project of named.length > 0 ? named : Object.keys(RUNTIMES)) {
  const runtime = RUNTIMES[project];
  const args = [...runtime.flags, 'node_modules/vitest/vitest.mjs', 'run', '--project', project];
  if (spawnSync(install(runtime), args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
