import { readFileSync, writeFileSync } from 'node:fs';
import { orUndo } from '../../support/undo.js';
import { type Clone, closing, type Template } from '../clones/clone.js';
import { Connection } from '../connection/connection.js';
import { openClient } from '../connection/drivers.js';
import { templateFile } from '../clones/template-files.js';
import { captureBaseline } from './baseline.js';
import { applySettings } from './database-settings.js';

/** A Postgres in this process, started from a dump of the template. */
export async function cloneInProcess(template: Template): Promise<Clone> {
  const file = await templateFile(template.key, async (path) =>
    closing(await openClient(['pglite'], {}), async (client) => {
      await template.build(client);
      const dump: Blob = await client.native.dumpDataDir('gzip');
      writeFileSync(path, Buffer.from(await dump.arrayBuffer()));
    }),
  );
  const client = await openClient(
    ['pglite'],
    {},
    { from: new Blob([readFileSync(file)], { type: 'application/x-gzip' }) },
  );
  const connection = new Connection(client.drizzle());
  const baseline = await orUndo(() => applySettings(connection).then(() => captureBaseline(connection)), client.close);
  const restore = async (): Promise<void> => {
    // The tests share this connection, and one may have left a transaction open on it.
    await connection.run('rollback');
    await baseline.restore();
  };
  return { ...baseline, restore, client, url: undefined, drop: client.close };
}
