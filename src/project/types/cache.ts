import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DeclaredTable } from '../../schema/declared-types.js';
import { findUp } from '../modules.js';
import { areUnchanged, hashOf, type Inputs } from './inputs.js';

interface Entry {
  /** Tells one installation of furrow from another, which may read types differently. */
  readonly reader: number;
  readonly inputs: Inputs;
  readonly tables: DeclaredTable[];
}

const thisReader = (): number => statSync(fileURLToPath(import.meta.url)).ctimeMs;

function cacheFile(files: readonly string[]): string | undefined {
  const packages = findUp(dirname(files[0]!), ['node_modules']);
  return packages && join(packages, '.cache', 'furrow', `types-${hashOf(files.join('\0'))}.json`);
}

export function readCache(files: readonly string[]): DeclaredTable[] | undefined {
  try {
    const { reader, inputs, tables }: Entry = JSON.parse(readFileSync(cacheFile(files)!, 'utf8'));
    return reader === thisReader() && areUnchanged(inputs) ? tables : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(files: readonly string[], inputs: Inputs, tables: DeclaredTable[]): void {
  const file = cacheFile(files);
  if (!file) return;
  // Several test workers may write at once, and none may read half a file.
  const draft = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, JSON.stringify({ reader: thisReader(), inputs, tables } satisfies Entry));
    renameSync(draft, file);
  } catch {
    // A read-only installation only costs time.
  }
}
