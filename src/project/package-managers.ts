import { basename } from 'node:path';
import { findUp } from './modules.js';
import type { Project } from './project.js';

export const NPM = { run: 'npm run', exec: 'npx' };
const BUN = { run: 'bun run', exec: 'bunx' };
const COMMANDS_BY_LOCK_FILE: Record<string, typeof NPM> = {
  'package-lock.json': NPM,
  'pnpm-lock.yaml': { run: 'pnpm run', exec: 'pnpm exec' },
  'yarn.lock': { run: 'yarn run', exec: 'yarn' },
  'bun.lock': BUN,
  'bun.lockb': BUN,
};

/** Bun hands a package's command to Node unless it is told not to, and Node has none of Bun's drivers. */
export const ON_BUN = 'bunx --bun furrow';

export function commandsOf({ root }: Project): typeof NPM {
  const lockFile = findUp(root, Object.keys(COMMANDS_BY_LOCK_FILE));
  return lockFile ? COMMANDS_BY_LOCK_FILE[basename(lockFile)]! : NPM;
}

/** Whether it is a Bun project, whose database Bun's own driver can reach. */
export function suitsBunsDriver(project: Project): boolean {
  const { connector, location } = project;
  return commandsOf(project) === BUN && connector.drivers.every((driver) => location.drivers.includes(driver));
}

/** What to add to the message that no driver is installed. */
export function bunAdvice(project: Project): string {
  return suitsBunsDriver(project) && !process.versions.bun ? ` Or use Bun's own driver: run "${ON_BUN} …".` : '';
}
