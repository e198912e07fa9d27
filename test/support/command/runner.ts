// Starting the command takes ten times as long as a small run of it, so runs share a process.
import { fork } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { childEnvironment, ROOT } from '../environment.js';

const END_MARK = '\0end of run ';

const idle = { plain: [], example: [] };

function start() {
  const child = fork(join(ROOT, 'test/support/command/process.js'), {
    cwd: tmpdir(),
    env: childEnvironment(),
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8');
  for (const handle of [child, child.channel, child.stdout, child.stderr]) handle.unref();
  return child;
}

/** A process keeps the first tsconfig.json that it sees, so each `kind` of project has its own. */
export function runInSharedProcess(kind: keyof typeof idle, args, { cwd, env }) {
  const last = idle[kind].pop();
  const child = last?.connected ? last : start();
  const output = { stdout: '', stderr: '' };
  let isRunning = true;
  onTestFinished(() => void (isRunning && child.kill('SIGKILL')));

  return new Promise((resolve) => {
    const finish = (result) => {
      isRunning = false;
      child.removeAllListeners('close');
      for (const name of Object.keys(output)) child[name].removeAllListeners('data');
      resolve(result);
    };
    const finishIfEnded = () => {
      const [[stdout, code], [stderr, again]] = Object.values(output).map((text) => text.split(END_MARK));
      if (!code?.endsWith('\n') || code !== again) return;
      finish({ code: Number(code), stdout, stderr });
      idle[kind].push(child);
    };
    for (const name of Object.keys(output))
      child[name].on('data', (chunk) => (output[name] += chunk)).on('data', finishIfEnded);
    child.on('close', (code) => finish({ code, ...output }));
    child.send({ args, cwd, env: childEnvironment(env), endMark: END_MARK });
  });
}
