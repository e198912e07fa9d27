// The modules that SvelteKit makes up as it builds, made from `process.env`.
import { readFileSync } from 'node:fs';
import type { Fallback } from './fallbacks.js';

export const SVELTEKIT_CONFIGS = ['svelte.config.js', 'svelte.config.ts', 'vite.config.ts', 'vite.config.js'];

/** `kit.env`'s options. */
export interface Prefixes {
  readonly public: string;
  readonly private: string;
}

/** From the text, since to run the file would load Vite and the adapter. */
export function readPrefixes(config: string | undefined): Prefixes {
  const text = config ? readFileSync(config, 'utf8').replace(/^\s*\/\/.*/gm, '') : '';
  const option = (name: string): string | undefined => new RegExp(`\\b${name}\\s*:\\s*['"\`](\\w*)`).exec(text)?.[1];
  return { public: option('publicPrefix') ?? 'PUBLIC_', private: option('privatePrefix') ?? '' };
}

const APP_ENVIRONMENT = `export const browser = false, building = false, version = '';
  export const dev = process.env.NODE_ENV !== 'production';`;

/** Only names go into the source, which an error may print. */
function envSources(wanted: string, unwanted: string): { static: string; dynamic: string } {
  const names = Object.keys(process.env).filter(
    (name) => name.startsWith(wanted) && (unwanted === '' || !name.startsWith(unwanted)),
  );
  const exports = names
    .filter((name) => /^[A-Za-z_$][\w$]*$/.test(name))
    .map((name, i) => `const v${i} = process.env.${name}; export { v${i} as ${name} };`);
  return {
    static: `${exports.join('\n')}\nexport {};`,
    dynamic: `export const env = Object.fromEntries(${JSON.stringify(names)}.map((name) => [name, process.env[name]]));`,
  };
}

/** For the variables that are set now. */
export function svelteKitModules(prefixes: Prefixes): Fallback[] {
  const [shown, hidden] = [
    envSources(prefixes.public, prefixes.private),
    envSources(prefixes.private, prefixes.public),
  ];
  return Object.entries({
    '$env/static/public': shown.static,
    '$env/dynamic/public': shown.dynamic,
    '$env/static/private': hidden.static,
    '$env/dynamic/private': hidden.dynamic,
    '$app/environment': APP_ENVIRONMENT,
  }).map(([pattern, source]) => ({ pattern, url: `data:text/javascript,${encodeURIComponent(source)}` }));
}
