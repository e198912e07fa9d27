import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Fallback } from './fallbacks.js';

const PACKAGE = 'furrow';

/** Under `npx`, furrow is not installed in the project, whose files then import the copy that is running. */
export function ownEntries(): Fallback[] {
  const require = createRequire(import.meta.url);
  try {
    const { exports } = require(`${PACKAGE}/package.json`) as { exports: object };
    const names = Object.keys(exports).map((path) => posix.join(PACKAGE, path));
    return names.map((pattern) => ({ pattern, url: pathToFileURL(require.resolve(pattern)).href }));
  } catch {
    // An application has bundled furrow.
    return [];
  }
}
