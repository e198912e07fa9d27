// An error that comes up through the driver, or from deep inside a row, has no frame of the code that called furrow.
import { FurrowError } from './errors.js';

const framesOf = ({ stack = '' }: { stack?: string }): string => stack.slice(Math.max(0, stack.indexOf('\n    at ')));

function withFrames(error: unknown, site: { stack?: string }): unknown {
  if (error instanceof FurrowError && site.stack?.includes('\n    at ')) error.stack += framesOf(site);
  return error;
}

/** Runs a public function's work, and adds the frames that called `entry` to the stack of a `FurrowError`. */
export async function withCallerStack<T>(entry: (...args: never[]) => unknown, work: () => Promise<T>): Promise<T> {
  const site = {};
  Error.captureStackTrace(site, entry);
  try {
    return await work();
  } catch (error) {
    throw withFrames(error, site);
  }
}

/** The same for synchronous work, whose caller is still on the stack when it fails. */
export function withCallerStackSync<T>(entry: (...args: never[]) => unknown, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const site = {};
    Error.captureStackTrace(site, entry);
    throw withFrames(error, site);
  }
}
