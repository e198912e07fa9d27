// Lets a project's files import what only their framework's bundler would supply.
import Module from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { MessageChannel } from 'node:worker_threads';
import { installBunPlugin } from './bun-plugin.js';
import { type Fallback, fallbackUrls } from './fallbacks.js';

/** Next.js's marker package throws wherever it is not bundled, and is often not installed at all. */
const SERVER_ONLY = 'server-only';
/** It is imported only for its effect, so any module that has none can stand in. */
const STAND_IN = 'node:os';

type Context = { parentURL?: string };
type Resolve = (specifier: string, context: Context, next: (specifier: string, context: Context) => unknown) => unknown;

const loader = Module as unknown as {
  registerHooks?(hooks: { resolve: Resolve }): void;
  _load(request: string, ...rest: unknown[]): unknown;
  _resolveFilename(request: string, parent?: { filename?: string | null }, ...rest: unknown[]): unknown;
};

const threadHooks = (): string => `
  import { receiveMessageOnPort } from 'node:worker_threads';
  const fallbackUrls = ${fallbackUrls};
  let port, fallbacks = [];
  export const initialize = (data) => void (port = data);
  export async function resolve(specifier, context, next) {
    const importer = context.parentURL ?? '';
    for (let sent; (sent = receiveMessageOnPort(port)); ) fallbacks = sent.message;
    try {
      return await next(specifier === '${SERVER_ONLY}' ? '${STAND_IN}' : specifier, context);
    } catch (error) {
      for (const url of fallbackUrls(fallbacks, specifier, importer)) {
        try {
          return await next(url, context);
        } catch {}
      }
      throw error;
    }
  }`;

const replaced = (specifier: string): string => (specifier === SERVER_ONLY ? STAND_IN : specifier);

/**
 * From now on, `server-only` does nothing, and a failed import tries the fallbacks. Returns a function that sets them.
 */
export function installHooks(): (fallbacks: readonly Fallback[]) => void {
  let fallbacks: readonly Fallback[] = [];

  function resolve(specifier: string, importer: string, next: (specifier: string, isUrl: boolean) => unknown): unknown {
    try {
      return next(specifier, false);
    } catch (error) {
      for (const url of fallbackUrls(fallbacks, specifier, importer)) {
        try {
          return next(url, true);
        } catch {
          // If no fallback resolves, throw the first error, which names what the user wrote.
        }
      }
      throw error;
    }
  }

  const { _load: load, _resolveFilename: resolveFilename } = loader;
  loader._load = (request, ...rest) => load.call(loader, replaced(request), ...rest);
  loader._resolveFilename = (request, parent, ...rest) =>
    resolve(request, parent?.filename ? pathToFileURL(parent.filename).href : '', (one, isUrl) =>
      resolveFilename.call(loader, isUrl ? fileURLToPath(one) : one, parent, ...rest),
    );

  if (process.versions.bun) {
    installBunPlugin((specifier, importer) => fallbackUrls(fallbacks, specifier, importer));
    return (latest) => void (fallbacks = latest);
  }
  if (loader.registerHooks) {
    loader.registerHooks({
      resolve: (specifier, context, next) =>
        resolve(replaced(specifier), context.parentURL ?? '', (one) => next(one, context)),
    });
    return (latest) => void (fallbacks = latest);
  }
  // Node 20 has only register(), which Node 26 warns of.
  const { port1, port2 } = new MessageChannel();
  Module.register(`data:text/javascript,${encodeURIComponent(threadHooks())}`, { data: port2, transferList: [port2] });
  return (latest) => port1.postMessage((fallbacks = latest));
}
