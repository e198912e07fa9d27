// Runs an example in its project, and then uses what it only exports: `node run-example.js example.js [seeder]`.
import { runSeeders } from 'furrow';
import { db } from './db.js';

const [file, kind] = process.argv.slice(2);
const exported = await import(`./${file}`);
for (const [name, factory] of Object.entries(exported)) if (name.endsWith('Factory')) factory.buildMany(3);
if (kind === 'seeder') {
  const [{ status, reason }] = (await runSeeders(db, { example: exported.default })).seeders;
  if (status !== 'ran') throw new Error(`The seeder was skipped: ${reason}`);
}
await db.$client.end();
