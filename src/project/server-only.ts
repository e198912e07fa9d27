// Next.js's marker package throws wherever it is not bundled, and is often not installed at all.
import Module from 'node:module';

const SERVER_ONLY = 'server-only';
/** It is imported only for its effect, so any module that has none can stand in. */
const STAND_IN = 'node:os';

type Resolve = (specifier: string, context: object, next: (specifier: string, context: object) => unknown) => unknown;

const loader = Module as unknown as {
  registerHooks?(hooks: { resolve: Resolve }): void;
  _load(request: string, ...rest: unknown[]): unknown;
};

const ASYNC_HOOKS = `export const resolve = (specifier, context, next) =>
  next(specifier === '${SERVER_ONLY}' ? '${STAND_IN}' : specifier, context);`;

const replaced = (specifier: string): string => (specifier === SERVER_ONLY ? STAND_IN : specifier);

/** Makes `import 'server-only'` and its `require` do nothing, from now on. */
export function ignoreServerOnly(): void {
  // Node 20 has only register(), which Node 26 warns of.
  if (loader.registerHooks)
    loader.registerHooks({ resolve: (specifier, context, next) => next(replaced(specifier), context) });
  else Module.register(`data:text/javascript,${encodeURIComponent(ASYNC_HOOKS)}`);

  const load = loader._load;
  loader._load = (request, ...rest) => load.call(loader, replaced(request), ...rest);
}
