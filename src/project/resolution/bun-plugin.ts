// Bun ignores Node's hooks, and has plugins for the same.
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

type Resolved = { path: string; namespace?: string } | undefined;

interface Builder {
  onResolve(options: { filter: RegExp }, resolve: (request: { path: string; importer: string }) => Resolved): void;
  onLoad(options: { filter: RegExp; namespace: string }, load: (request: { path: string }) => object): void;
}

declare const Bun: {
  plugin(plugin: { name: string; setup(builder: Builder): void }): void;
  resolveSync(specifier: string, folder: string): string;
};

const NAMESPACE = 'furrow';

export function installBunPlugin(urlsFor: (specifier: string, importer: string) => string[]): void {
  const sources = new Map<string, string>();
  let isResolving = false;

  function find(specifier: string, importer: string): string | undefined {
    // Bun's resolver asks this plugin too.
    isResolving = true;
    try {
      return Bun.resolveSync(specifier, dirname(importer));
    } catch {
      return undefined;
    } finally {
      isResolving = false;
    }
  }

  function resolve({ path, importer }: { path: string; importer: string }): Resolved {
    const urls = isResolving ? [] : urlsFor(path, pathToFileURL(importer).href);
    if (urls.length === 0 || find(path, importer)) return undefined;
    for (const url of urls) {
      if (url.startsWith('data:')) {
        sources.set(path, decodeURIComponent(url.slice(url.indexOf(',') + 1)));
        return { path, namespace: NAMESPACE };
      }
      const file = find(fileURLToPath(url), importer);
      if (file) return { path: file };
    }
    return undefined;
  }

  Bun.plugin({
    name: NAMESPACE,
    setup(builder) {
      builder.onResolve({ filter: /^[^./]/ }, resolve);
      builder.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
        contents: sources.get(path),
        loader: 'js',
      }));
    },
  });
}
