// Decides whether a template can be used again: it can if nothing that went into it has changed.
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TableSource } from '../database/table-source.js';
import { recipeOf } from '../factory/define/recipe.js';
import { importsOf, isFile } from '../project/imports.js';
import { plainRegistry } from '../schema/registry.js';
import { isColumn, isSql, isTable, sqlText } from '../schema/internals.js';
import { definitionOf } from '../seeder/seeder.js';
import { entry, processWide } from '../support/collections.js';

/** The file of the first frame of a stack. */
function fileOf(stack: string): string[] {
  const place = /^ +at (?:.*? \()?(.+?)(?:\?.*)?:\d+:\d+\)?$/m.exec(stack)?.[1];
  return place ? [place.startsWith('file:') ? fileURLToPath(place) : place] : [];
}

class Fingerprint {
  readonly hash = createHash('sha256');
  private readonly files = new Set<string>();
  private readonly seen = new Set<object>();

  add(value: unknown): void {
    const { hash } = this;
    if (typeof value !== 'object' || value === null) return void hash.update(`${typeof value} ${String(value)}\0`);
    if (this.seen.has(value)) return;
    this.seen.add(value);
    if (isTable(value)) return this.add(plainRegistry.table(value).id);
    if (isSql(value) || isColumn(value)) return this.add(sqlText(value));
    if (value instanceof Date) return this.add(value.getTime());
    if (value instanceof Uint8Array) return void hash.update(value);
    if (value instanceof Map) return this.add([...value]);
    for (const [key, item] of Object.entries(definitionOf(value) ?? recipeOf(value) ?? value)) {
      this.add(key);
      if (key === 'site' && typeof item?.stack === 'string')
        for (const file of fileOf(item.stack)) this.files.add(file);
      else if (key === 'file' && 'form' in value)
        this.files.add(item instanceof URL ? fileURLToPath(item) : resolve(item));
      else this.add(item);
    }
  }

  addFolder(folder: string): void {
    for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort())
      this.files.add(join(folder, name));
  }

  digest(): string {
    for (const file of this.files) {
      if (!isFile(file)) continue;
      const content = readFileSync(file);
      this.hash.update(file).update(content);
      if (/\.[cm]?[jt]sx?$/.test(file))
        for (const imported of importsOf(file, content.toString())) this.files.add(imported);
    }
    return this.hash.digest('hex').slice(0, 32);
  }
}

export interface Ingredients {
  readonly settings: unknown;
  readonly seeders: Readonly<Record<string, unknown>>;
  readonly tables: TableSource;
  /**
   * A function's text does not show what it reads, so without a `cacheKey` its template is not shared between
   * processes.
   */
  readonly migrate: unknown;
  readonly cacheKey: string | undefined;
}

const thisProcess = processWide('templates', () => ({ id: randomUUID(), variants: new Map<string, unknown[][]>() }));

export function templateKey({ settings, seeders, tables, migrate, cacheKey }: Ingredients): string {
  const fingerprint = new Fingerprint();
  fingerprint.add([settings, seeders, tables.scripts, migrate, cacheKey ?? (migrate && thisProcess.id)]);
  fingerprint.add(statSync(fileURLToPath(import.meta.url)).mtimeMs);
  if (tables.folder) fingerprint.addFolder(tables.folder);
  const digest = fingerprint.digest();

  // Two functions with one text may still have closed over different values.
  const withFunctions = Object.values(seeders).filter((seeder) => definitionOf(seeder)?.work.form !== 'script');
  const objects = [...withFunctions, cacheKey ?? migrate];
  const variants = entry(thisProcess.variants, digest, () => []);
  const known = variants.findIndex((variant) => variant.every((object, i) => object === objects[i]));
  return `${digest}${known >= 0 ? known : variants.push(objects) - 1}`;
}
