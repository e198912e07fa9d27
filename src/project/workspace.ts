import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { upFrom } from '../support/folders.js';
import { readJson } from './config-files.js';

function listsPackages(folder: string): boolean {
  if (existsSync(join(folder, 'pnpm-workspace.yaml'))) return true;
  try {
    return Boolean((readJson(join(folder, 'package.json')) as { workspaces?: unknown }).workspaces);
  } catch {
    return false;
  }
}

/** The root of the npm, pnpm, Yarn or Bun workspace that a folder is in. */
export function workspaceRoot(folder: string): string | undefined {
  return upFrom(folder).find(listsPackages);
}
