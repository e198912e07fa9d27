import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { makeProject, ROOT, startNode } from '../../support/projects.js';

export const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');

/** The example application hashes its passwords with bcryptjs. */
export function projectWithHasher(files: Record<string, string>): string {
  const cwd = makeProject({
    'package.json': JSON.stringify({ type: 'module', dependencies: { bcryptjs: '*' } }),
    ...files,
  });
  symlinkSync(join(ROOT, 'node_modules/bcryptjs'), join(cwd, 'node_modules/bcryptjs'));
  return cwd;
}

/** Gives what Node printed. Throws with that, unless it succeeds. */
export async function runNode(args: string[], options: { cwd: string; env?: object }): Promise<string> {
  const { code, stdout, stderr } = await startNode(args, { ...options, env: { NO_COLOR: '1', ...options.env } }).done;
  if (code !== 0) throw new Error(`node ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}
