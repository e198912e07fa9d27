// A shared process must give what a process of its own would.
import { expect, test } from 'vitest';
import { writeFiles } from '../projects.js';
import { sampleProject, seederSource } from '../sample-project.js';

const running = (body) => ({ 'seeders/z.ts': seederSource(`{ when: 'always', run() { ${body} } }`) });

test('a run sees the files as they are now, and nothing of an earlier environment', async () => {
  const { cwd, run } = await sampleProject('sqlite', running("console.log('first', process.env.WORD);"));
  expect((await run('seed --migrate', { WORD: 'set' })).stdout).toContain('first set');
  writeFiles(cwd, running("console.log('second', process.env.WORD);"));
  expect((await run('seed')).stdout).toContain('second undefined');
});

test.each([
  ['ends the process', 'process.exit(7);', 7],
  ['leaves a timer running', "setInterval(() => console.log('late'), 200);", 0],
])('a run that %s gives its exit code, and the next has another process', async (_, body, code) => {
  const { run } = await sampleProject('sqlite', running(`console.log(process.pid); ${body}`));
  const runs = [await run('seed --migrate'), await run('seed --migrate')];
  expect(runs).toMatchObject([{ code }, { code }]);
  expect(new Set(runs.map(({ stdout }) => parseInt(stdout))).size).toBe(2);
});
