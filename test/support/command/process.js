// A process that runs the built command once for each message, so that Node, furrow, Drizzle and tsx start only once.
import { realpathSync } from 'node:fs';
import { register } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import 'tsx/esm/api'; // For the same reason as in fresh-modules.js.
import { runProgram } from '../../../dist/cli/program.js';
import { reseed } from '../../../dist/index.js';

const { stdout, stderr } = process;
const write = stdout.write;
const run = new Int32Array(new SharedArrayBuffer(4));
const installed = ['dist', 'node_modules'].map(
  (name) => `${pathToFileURL(realpathSync(new URL(`../../../${name}`, import.meta.url)))}/`,
);
register('./fresh-modules.js', import.meta.url, { data: { run, installed } });

const flushed = (text) =>
  Promise.all([stdout, stderr].map((stream) => new Promise((resolve) => stream.write(text, resolve))));

/** Timers and connections, but not this process's own pipes. */
const busyCount = () => process.getActiveResourcesInfo().filter((name) => /Timeout|TCP|Process/.test(name)).length;

process.on('disconnect', () => process.exit());
process.on('message', async ({ args, cwd, env, endMark }) => {
  run[0]++;
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  reseed();

  const code = await runProgram(args);

  stdout.write = write;
  stdout.removeAllListeners('error');
  for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
  // A connection that was told to close takes a moment.
  for (const end = Date.now() + 100; busyCount() > 0 && Date.now() < end;) await setImmediate();
  if (busyCount() === 0) return flushed(`${endMark}${code}\n`);
  // Only ending the process, as the command does, is sure to end what the project left running.
  await flushed('');
  process.exit(code);
});
