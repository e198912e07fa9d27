// Runs a Drizzle configuration in a child process, to see what it would say in a given folder and environment. In this
// process a module runs only once, and a configuration that misses a variable may throw or exit.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { readJson } from './config-files.js';
import { type DrizzleConfig, readDrizzleConfig } from './drizzle-config.js';
import { tsconfigFor } from './modules.js';

export type Variables = Readonly<Record<string, string | undefined>>;

export interface Probe {
  /** Undefined if the file failed. */
  readonly config: DrizzleConfig | undefined;
  /** The variables that it looked at. */
  readonly read: readonly string[];
  /** The environment after the file ran. */
  readonly env: Variables;
}

const TIMEOUT = 60_000;
const REPORT_STREAM = 3;

/** It loads the file as drizzle-kit does, as CommonJS, unless only ESM can. */
const SCRIPT = `
  const Module = require('node:module');
  const { env } = process;
  const read = new Set();
  let exported;
  process.env = new Proxy(env, {
    get: (_, name) => (typeof name === 'string' && read.add(name), env[name]),
    set: (_, name, value) => Reflect.set(env, name, value),
  });
  Module.syncBuiltinESMExports();
  process.on('exit', () => {
    const report = JSON.stringify({ exported, read: [...read], env });
    require('node:fs').writeFileSync(${REPORT_STREAM}, report);
  });
  const [, file, url, tsx] = process.argv;
  const load = async () => {
    try {
      return require(file);
    } catch (error) {
      if (!/top-level await/i.test(error?.message)) throw error;
      await import(tsx);
      return { ...(await import(url)) };
    }
  };
  load()
    .then((loaded) => (exported = loaded.default ?? loaded))
    .finally(() => process.exit());`;

export function probeConfig(file: string, folder: string, env: Variables): Probe {
  if (file.endsWith('.json')) return { config: readDrizzleConfig(readJson(file)), read: [], env };
  const { resolve } = createRequire(import.meta.url);
  const urls = [file, resolve('tsx')].map((path) => pathToFileURL(path).href);
  const { output } = spawnSync(process.execPath, ['--require', resolve('tsx/cjs'), '--eval', SCRIPT, file, ...urls], {
    cwd: folder,
    env: { ...env, TSX_TSCONFIG_PATH: tsconfigFor(file) },
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    timeout: TIMEOUT,
    maxBuffer: Infinity,
  });
  const text = output?.[REPORT_STREAM];
  if (!text) return { config: undefined, read: [], env };
  const report = JSON.parse(text) as Omit<Probe, 'config'> & { exported?: unknown };
  return {
    config: report.exported ? readDrizzleConfig(report.exported) : undefined,
    read: report.read,
    env: report.env,
  };
}
