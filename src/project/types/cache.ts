// What was read from a project's files, kept in `node_modules/.cache/furrow`.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findUp } from '../modules.js';
import { hashOf, orNothing } from './inputs.js';

/** Identifies this installation of furrow, since another one may read the files differently. */
const thisReader = (): number => statSync(fileURLToPath(import.meta.url)).ctimeMs;

export function cacheFile(topic: string, folder: string, key: string): string | undefined {
  const packages = findUp(folder, ['node_modules']);
  return packages && join(packages, '.cache', 'furrow', `${topic}-${hashOf(key)}.json`);
}

export function readEntry<Entry>(file: string | undefined): Entry | undefined {
  return orNothing(() => {
    const { reader, entry } = JSON.parse(readFileSync(file!, 'utf8'));
    return reader === thisReader() ? entry : undefined;
  });
}

export function writeEntry<Entry>(file: string | undefined, entry: Entry): void {
  if (!file) return;
  // Several test workers may write at once, and none may read half a file.
  const draft = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, JSON.stringify({ reader: thisReader(), entry }));
    renameSync(draft, file);
  } catch {
    // A read-only installation only costs time.
  }
}
