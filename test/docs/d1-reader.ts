import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Miniflare } from 'miniflare';
import { onTestFinished } from 'vitest';
import { Reader } from './reader.js';

/** A reader for whom `npx wrangler d1` works, and the `local` and `remote` databases once it has been used. */
export function readerWithD1() {
  // miniflare is what Wrangler runs. A second one, which keeps no file in the project, plays the remote database.
  const databases = {};
  async function open(place) {
    const miniflare = new Miniflare({
      ...{ modules: true, script: 'export default {}', host: '127.0.0.1', cf: false, d1Databases: ['shop'] },
      d1Persist: place === 'local' && join(reader.cwd, '.wrangler/state/v3/d1'),
    });
    onTestFinished(() => miniflare.dispose());
    return miniflare.getD1Database('shop');
  }
  async function wrangler(args) {
    const [, place, file] = /^d1 (?:migrations apply|execute) shop --(local|remote)(?: --file (\S+))?$/.exec(args);
    const d1 = (databases[place] ??= await open(place));
    const text = (...path) => readFileSync(join(reader.cwd, ...path), 'utf8');
    if (file) return d1.exec(text(file).trim());
    for (const name of readdirSync(join(reader.cwd, 'migrations')).filter((name) => name.endsWith('.sql')))
      await d1.prepare(text('migrations', name)).run();
  }
  const reader = new Reader({ wrangler });
  return { reader, databases };
}
