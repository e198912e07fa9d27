// The compiler runs in this process, so that a crash fails the test, and the libraries' declarations are parsed once.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { makeProject, ROOT } from '../support/projects.js';

const TSCONFIG = {
  compilerOptions: { strict: true, module: 'nodenext', target: 'es2023', skipLibCheck: true, types: ['node'] },
};

const declarations = new Map<string, ts.SourceFile | undefined>();

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

export const typeScriptProject = (files) => makeProject({ 'tsconfig.json': JSON.stringify(TSCONFIG), ...files });

function cachingHost(options) {
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors };
  const parse = host.getSourceFile;
  host.getSourceFile = (path, ...rest) => {
    if (!/\.d\.[cm]?ts$/.test(path)) return parse(path, ...rest);
    if (!declarations.has(path)) declarations.set(path, parse(path, ...rest));
    return declarations.get(path);
  };
  return host;
}

/** Checks a folder by its tsconfig.json, as `tsc --noEmit` does. `overrides` replace that file's top-level keys. */
export function compile(folder, overrides = {}) {
  const config = { ...ts.readConfigFile(join(folder, 'tsconfig.json'), ts.sys.readFile).config, ...overrides };
  const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, folder, { noEmit: true });
  const host = { ...cachingHost(options), getCurrentDirectory: () => folder };
  const program = ts.createProgram({ rootNames: fileNames, options, host, configFileParsingDiagnostics: errors });
  return {
    errors: ts.getPreEmitDiagnostics(program).map((error) => ts.formatDiagnostic(error, host).trim()),
    instantiations: program.getInstantiationCount(),
  };
}
