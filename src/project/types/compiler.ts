import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

export type Compiler = typeof TypeScript;

/**
 * furrow's own dependency, which is the project's copy where that is a 5 or a 6: version 7 has no such API. It is
 * required, since an import would first scan its megabytes for exports.
 */
export function loadCompiler(): Compiler {
  const name = 'typescript';
  const compiler: Partial<Compiler> = createRequire(import.meta.url)(name);
  if (!compiler.createProgram) throw new Error(`TypeScript ${compiler.version} was installed for furrow, not 5 or 6`);
  return compiler as Compiler;
}
