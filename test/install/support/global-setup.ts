import { mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { TestProject } from 'vitest/node';
import { startPostgres } from '../../support/postgres-server.js';
import { installed, snapshot } from './checkout.js';
import { Shell } from './shell.js';

declare module 'vitest' {
  interface ProvidedContext {
    scratch: string;
    tarball: string;
    gitUrl: string;
    postgresUrl: string;
  }
}

/** In a copy, because packing builds, and that would replace the checkout's dist/ under whatever is using it. */
async function pack(source: string, destination: string): Promise<string> {
  symlinkSync(installed(), join(source, 'node_modules'));
  await new Shell(source).run('npm', 'pack', '--pack-destination', destination);
  return join(
    destination,
    readdirSync(destination).find((name) => name.endsWith('.tgz'))!,
  );
}

export default async function setup({ provide }: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'furrow-install-')));
  if (process.env.KEEP_PROJECTS) console.log(`The projects are kept in ${scratch}`);
  else process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));

  const source = join(scratch, 'furrow');
  snapshot(source);
  provide('scratch', scratch);
  provide('gitUrl', `git+${pathToFileURL(source)}`);
  provide('tarball', await pack(source, scratch));

  const server = await startPostgres(['fsync=off']);
  provide('postgresUrl', server.url);
  return server.stop;
}
