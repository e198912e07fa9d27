import { createRequire } from 'node:module';
import { importsOf } from '../imports.js';
import { SOURCE_FILE } from '../modules.js';
import { type InputRecorder, isInPackage } from './inputs.js';

const NAMED_IMPORTS = /\bfrom\s*['"](?!\.|drizzle-orm)([^'"\n]+)['"]/g;

/** A workspace's package, or any alias once the project's TypeScript is being loaded. */
function resolved(specifier: string, from: string): string[] {
  try {
    return [createRequire(from).resolve(specifier)];
  } catch {
    return [];
  }
}

/** Whether `$type` occurs in the files, or in the project's own files that they import. It needs no compiler. */
export function mentionsTypes(files: readonly string[], { readFile }: InputRecorder): boolean {
  const found = new Set(files);
  for (const file of found) {
    const text = readFile(file) ?? '';
    if (/\$type\s*</.test(text)) return true;
    const named = [...text.matchAll(NAMED_IMPORTS)].flatMap(([, specifier]) => resolved(specifier!, file));
    for (const imported of [...importsOf(file, text), ...named])
      if (SOURCE_FILE.test(imported) && !isInPackage(imported)) found.add(imported);
  }
  return false;
}
