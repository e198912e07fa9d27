// Reads, and never runs, the application's source for what it says about columns.
import { readFileSync } from 'node:fs';
import type { AnySchema } from '../../schema/registry.js';
import type { ColumnFacts, SourceFacts } from '../../schema/source-facts.js';
import { entry } from '../../support/collections.js';
import { sourceFilesOf } from './files.js';

export interface SourceOptions {
  readonly schema: AnySchema;
  readonly root: string;
  /** Relative to `root`. Without them, the workspace is read. */
  readonly folders?: readonly string[] | undefined;
  readonly schemaFiles?: readonly string[] | undefined;
  /** Gets a line before a read that is not cached, and one about a limit. */
  onNotice?(line: string): void;
}

export function readSource({ schema, root, folders }: SourceOptions): SourceFacts {
  const facts = new Map<string, Map<string, ColumnFacts>>();
  for (const file of sourceFilesOf(root, folders)) {
    for (const [, name, property] of readFileSync(file, 'utf8').matchAll(/\b(?:eq|inArray)\((\w+)\.(\w+)/g)) {
      const table = schema.exports.get(name!);
      if (table?.columnsByProperty.has(property!))
        entry(facts, table.id, () => new Map()).set(property!, { isFiltered: true });
    }
  }
  return facts;
}
