import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

export type Compiler = typeof TypeScript;

/**
 * Loads furrow's own TypeScript dependency, which is the project's copy if that is version 5 or 6 (7 has no such API).
 * It uses `require`, since `import` would first scan megabytes of code for exports.
 */
export function loadCompiler(): Compiler {
  const name = 'typescript';
  const compiler: Partial<Compiler> = createRequire(import.meta.url)(name);
  if (!compiler.createProgram) throw new Error(`TypeScript ${compiler.version} was installed for furrow, not 5 or 6`);
  return compiler as Compiler;
}
