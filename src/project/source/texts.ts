// The application's files as text, and which of them an imported name comes from. It needs no compiler.
import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { entry } from '../../support/collections.js';
import { readJson } from '../config-files.js';
import { findUp } from '../modules.js';
import { orNothing } from '../types/inputs.js';

/** A larger file is generated. */
const MOST_BYTES = 1_000_000;

const EXPORTS =
  /\bexport\s+(?:(?:async\s+)?(?:const\s+enum|const|function|type|interface|enum)\s+([\w$]+)|(?:type\s+)?\{([^{}]*)\}(?!\s*from))/g;

interface Package {
  readonly folder: string;
  readonly name?: string;
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

export class Texts {
  readonly byFile = new Map<string, string>();
  /** The names whose exporters were asked for. */
  readonly asked = new Set<string>();
  private readonly exporters = new Map<string, string[]>();
  private readonly packages = new Map<string, Package>();

  constructor(files: readonly string[]) {
    for (const file of files) {
      const text = orNothing(() => (statSync(file).size > MOST_BYTES ? '' : readFileSync(file, 'utf8'))) ?? '';
      this.byFile.set(file, text);
      for (const [, one, list] of text.matchAll(EXPORTS))
        for (const name of one ? [one] : (list!.match(/[\w$]+(?=\s*(,|$))/g) ?? []))
          if (this.exporters.get(name)?.at(-1) !== file) entry(this.exporters, name, () => []).push(file);
    }
  }

  exportersOf(name: string): readonly string[] {
    this.asked.add(name);
    return this.exporters.get(name) ?? [];
  }

  packageOf(file: string): Package {
    return entry(this.packages, dirname(file), () => {
      const manifest = findUp(dirname(file), ['package.json']) ?? file;
      return { ...(orNothing(() => readJson(manifest)) as object), folder: dirname(manifest) };
    });
  }

  /**
   * The files that an import may mean, or nothing if it is of an installed package. It goes by who exports the name, so it
   * needs no tsconfig, no build and none of the index files in between.
   */
  originsOf(name: string, specifier: string, from: string): readonly string[] | undefined {
    const own = this.packageOf(from);
    const [, head = '', tail = ''] = /^(@[^/]+\/[^/]+|[^/]+)\/?(.*?)(\.[cm]?[jt]sx?)?$/.exec(specifier) ?? [];
    const all = this.exportersOf(name);
    const inNamed = all.filter((file) => this.packageOf(file).name === head);
    const version = own.dependencies?.[head] ?? own.devDependencies?.[head];
    if (inNamed.length === 0 && version && !/^(workspace:|file:|link:|\*$)/.test(version)) return undefined;
    const inOwn = version ? [] : all.filter((file) => this.packageOf(file).folder === own.folder);
    const near = [inNamed, inOwn].find(({ length }) => length > 0) ?? all;
    const path = head.startsWith('.') ? resolve(dirname(from), head, tail) : join(sep, tail);
    const atPath = near.filter((file) => file.includes(`${path}.`) || file.includes(path + sep));
    return atPath.length > 0 ? atPath : near;
  }
}
