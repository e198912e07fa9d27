// A TypeScript program over the schema's files, with as little else in it as will do.
import { dirname } from 'node:path';
import type ts from 'typescript';
import { entry } from '../../support/collections.js';
import { withReferences } from '../resolution/referenced-aliases.js';
import type { Compiler } from './compiler.js';
import { isOutlined, OUTLINE, OUTLINE_FILE } from './drizzle-outline.js';
import { DECLARATION_FILE, type InputRecorder, isInPackage } from './inputs.js';
import { NeededImports } from './needed-imports.js';

interface Resolver {
  readonly options: ts.CompilerOptions;
  readonly cache: ts.ModuleResolutionCache;
}

/**
 * `lean` has only the imports that tables and their types lead to. `wide` adds the browser's types and the
 * project's global declarations.
 */
export type Reach = 'lean' | 'wide';

export class Programs {
  private readonly sources = new Map<string, ts.SourceFile | null>();
  private readonly resolvers = new Map<string | undefined, Resolver>();
  private readonly references = new Map<string, string[]>();
  private readonly needed: NeededImports;
  private readonly host: ts.CompilerHost;

  constructor(
    private readonly compiler: Compiler,
    private readonly files: readonly string[],
    private readonly recorder: InputRecorder,
  ) {
    const { readFile, fileExists, directoryExists, realpath, tsconfigFor } = recorder;
    const sourceOf = (file: string): ts.SourceFile | undefined => this.sourceOf(file);
    this.needed = new NeededImports(compiler, (specifier, from) => {
      const file = this.resolve(specifier, from)?.resolvedFileName;
      return file === undefined ? undefined : sourceOf(file);
    });
    this.host = {
      ...compiler.createCompilerHost({}),
      readFile,
      fileExists,
      directoryExists,
      realpath,
      getSourceFile: sourceOf,
      getCurrentDirectory: () => dirname(tsconfigFor(files[0]!) ?? files[0]!),
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => ({
          resolvedModule: isOutlined(text) || this.needed.has(from, text) ? this.resolve(text, from) : undefined,
        })),
    };
  }

  create(reach: Reach): ts.Program {
    const { compiler, host } = this;
    const isWide = reach === 'wide';
    const roots = [...this.files, ...(isWide ? this.globalDeclarations() : [])];
    for (const file of roots) this.needed.addRoot(this.sourceOf(file));
    const options: ts.CompilerOptions = {
      ...this.resolverFor(undefined).options,
      lib: ['lib.es2022.d.ts', ...(isWide ? ['lib.dom.d.ts'] : [])],
      types: [],
    };
    return compiler.createProgram({ rootNames: roots, options, host });
  }

  private sourceOf(file: string): ts.SourceFile | undefined {
    const { createSourceFile, ScriptTarget, JSDocParsingMode } = this.compiler;
    const parse = (): ts.SourceFile | null => {
      const text = file === OUTLINE_FILE ? OUTLINE : this.recorder.readFile(file);
      const settings = { languageVersion: ScriptTarget.Latest, jsDocParsingMode: JSDocParsingMode.ParseNone };
      return text === undefined ? null : createSourceFile(file, text, settings);
    };
    return entry(this.sources, file, parse) ?? undefined;
  }

  /** With the aliases of the importing file's own package, or else the schema's, or else those that they refer to. */
  private resolve(specifier: string, from: string): ts.ResolvedModuleFull | undefined {
    if (isOutlined(specifier)) return { resolvedFileName: OUTLINE_FILE, extension: '.d.ts' };
    const { tsconfigFor } = this.recorder;
    const nearest = isInPackage(from) ? [undefined] : [tsconfigFor(from), tsconfigFor(this.files[0]!)];
    const configs = new Set([...nearest, ...nearest.flatMap((config) => this.referencesOf(config))]);
    for (const config of configs) {
      const { options, cache } = this.resolverFor(config);
      const { resolvedModule } = this.compiler.resolveModuleName(specifier, from, options, this.host, cache);
      if (resolvedModule && !(isInPackage(resolvedModule.resolvedFileName) && /js/.test(resolvedModule.extension)))
        return { ...resolvedModule, isExternalLibraryImport: false };
    }
    return undefined;
  }

  private referencesOf(config: string | undefined): string[] {
    const read = (file: string): ts.ParsedCommandLine => this.readConfig(file, () => []);
    return config === undefined
      ? []
      : entry(this.references, config, () => withReferences(this.compiler, config, read));
  }

  private resolverFor(config: string | undefined): Resolver {
    const { compiler } = this;
    return entry(this.resolvers, config, () => {
      const own = config === undefined ? {} : this.readConfig(config, () => []).options;
      const { paths, pathsBasePath, baseUrl, rootDirs, customConditions } = own;
      const options: ts.CompilerOptions = {
        ...{ paths, pathsBasePath, baseUrl, rootDirs, customConditions },
        target: compiler.ScriptTarget.ES2022,
        module: compiler.ModuleKind.ESNext,
        moduleResolution: compiler.ModuleResolutionKind.Bundler,
        strict: true,
        allowJs: true,
        resolveJsonModule: true,
        esModuleInterop: true,
        noEmit: true,
      };
      return { options, cache: compiler.createModuleResolutionCache(dirname(config ?? '/'), (name) => name, options) };
    });
  }

  private readConfig(file: string, readDirectory: ts.ParseConfigHost['readDirectory']): ts.ParsedCommandLine {
    const { readFile, fileExists } = this.recorder;
    const host = { readFile, fileExists, readDirectory, useCaseSensitiveFileNames: true };
    const { config = {} } = this.compiler.readConfigFile(file, readFile);
    return this.compiler.parseJsonConfigFileContent(config, host, dirname(file), undefined, file);
  }

  private globalDeclarations(): string[] {
    const config = this.recorder.tsconfigFor(this.files[0]!);
    if (!config) return [];
    const { fileNames, wildcardDirectories = {} } = this.readConfig(config, this.compiler.sys.readDirectory);
    for (const folder of Object.keys(wildcardDirectories)) this.recorder.noteDeclarationsUnder(folder);
    return fileNames.filter((file) => DECLARATION_FILE.test(file));
  }
}
