import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A folder and those above it, as far as the repository's root. */
export function upFrom(folder: string): string[] {
  const isTop = dirname(folder) === folder || statSync(join(folder, '.git'), { throwIfNoEntry: false })?.isDirectory();
  return isTop ? [folder] : [folder, ...upFrom(dirname(folder))];
}
