/**
 * A place to try for an import that neither Node nor tsx resolves. It is plain data, since Node 20 resolves in a
 * thread.
 */
export interface Fallback {
  /** A specifier, with at most one `*`, as in a tsconfig's `paths`. */
  readonly pattern: string;
  /** A `*` here stands for what the `*` in `pattern` matched. */
  readonly url: string;
  /** The URL of the folder whose files it is for. Default: every file outside node_modules. */
  readonly under?: string;
}

/** The URLs to try, in order. Its source is sent to Node 20's thread, so it may use nothing else of this file. */
export function fallbackUrls(fallbacks: readonly Fallback[], specifier: string, importer: string): string[] {
  if (importer.includes('/node_modules/') || /^(\.|\/|file:)/.test(specifier)) return [];
  return fallbacks.flatMap(({ pattern, url, under = '' }) => {
    if (!importer.startsWith(under)) return [];
    const [head = '', tail] = pattern.split('*');
    if (tail === undefined) return specifier === pattern ? [url] : [];
    if (!specifier.startsWith(head) || !specifier.slice(head.length).endsWith(tail)) return [];
    return [url.replace('*', () => specifier.slice(head.length, specifier.length - tail.length))];
  });
}
