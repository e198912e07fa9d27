// Finds the declaration that a name stands for, and parses a file only when it is needed.
import type ts from 'typescript';
import { entry, groupBy } from '../../support/collections.js';
import type { Compiler } from '../types/compiler.js';
import { orNothing } from '../types/inputs.js';
import type { Texts } from './texts.js';

/** The most source text that is parsed, which bounds the time of a read. */
export const MOST_CHARACTERS = 20_000_000;

/** A name can stand for a value and for a type at once. */
export type Space = 'value' | 'type';

export class Names {
  /** Whether the limit has kept a file from being parsed. */
  isCutShort = false;
  private characters = 0;
  private readonly trees = new Map<string, ts.SourceFile | null>();
  private readonly scopes = new Map<ts.Node, Map<string, ts.NamedDeclaration[]>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly texts: Texts,
  ) {}

  /** Undefined for a file with a syntax error, whose tree may join what does not belong together. */
  treeOf(file: string, shareOfLimit = 1): ts.SourceFile | undefined {
    const { createSourceFile, ScriptTarget, JSDocParsingMode } = this.compiler;
    const text = this.texts.byFile.get(file)!;
    if (!this.trees.has(file) && this.characters + text.length > MOST_CHARACTERS * shareOfLimit) {
      this.isCutShort = true;
      return undefined;
    }
    const parse = (): ts.SourceFile | null => {
      this.characters += text.length;
      const settings = { languageVersion: ScriptTarget.Latest, jsDocParsingMode: JSDocParsingMode.ParseNone };
      const tree = orNothing(() => createSourceFile(file, text, settings, true));
      return tree && !(tree as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length ? tree : null;
    };
    return entry(this.trees, file, parse) ?? undefined;
  }

  /** Within its own file: an import is a declaration too. */
  declarationOf(name: string, from: ts.Node, space: Space): ts.Node | undefined {
    const { compiler: is } = this;
    const isOther = (node: ts.Node): boolean =>
      space === 'value'
        ? is.isTypeAliasDeclaration(node) || is.isInterfaceDeclaration(node)
        : is.isVariableDeclaration(node) || is.isParameter(node);
    for (let scope: ts.Node | undefined = from; scope; scope = scope.parent) {
      const found = this.declarationsIn(scope)
        ?.get(name)
        ?.find((node) => !isOther(node));
      if (found) return found;
    }
    return undefined;
  }

  /**
   * What an import of `name` leads to. `unclear` means a name of the application's own, whose declaration is not known
   * for sure.
   */
  imported(name: string, node: ts.Node, space: Space): ts.Node | 'unclear' | undefined {
    const { compiler: is } = this;
    const { text } = is.findAncestor(node, is.isImportDeclaration)!.moduleSpecifier as ts.StringLiteral;
    const origins = this.texts.originsOf(name, text, node.getSourceFile().fileName);
    if (origins?.length !== 1) return origins && 'unclear';
    const tree = this.treeOf(origins[0]!);
    const renamed = tree?.statements
      .flatMap((one) => (is.isExportDeclaration(one) && one.exportClause ? one.exportClause : []))
      .flatMap((clause) => (is.isNamedExports(clause) ? clause.elements : []))
      .find((one) => one.name.text === name)?.propertyName;
    return tree && this.declarationOf(renamed?.text ?? name, tree, space);
  }

  private declarationsIn(scope: ts.Node): Map<string, ts.NamedDeclaration[]> | undefined {
    const { compiler: is } = this;
    const { statements, parameters, typeParameters, initializer, variableDeclaration } = scope as Partial<
      Pick<ts.Block, 'statements'> &
        Pick<ts.SignatureDeclarationBase, 'parameters' | 'typeParameters'> &
        Pick<ts.CatchClause, 'variableDeclaration'> & { initializer: ts.Node }
    >;
    const single = initializer && is.isVariableDeclarationList(initializer) ? initializer : variableDeclaration;
    if (!(statements ?? parameters ?? typeParameters ?? single)) return undefined;
    return entry(this.scopes, scope, () => {
      const nodes = [statements, parameters, typeParameters, single].flatMap<ts.Node>((some) => some ?? []);
      return groupBy(
        nodes.flatMap((node) => this.declaredBy(node)),
        ({ name }) => (name as ts.Identifier).text,
      );
    });
  }

  private declaredBy(node: ts.Node | undefined): ts.NamedDeclaration[] {
    const { compiler: is } = this;
    const all = (nodes: readonly (ts.Node | undefined)[]): ts.NamedDeclaration[] =>
      nodes.flatMap((one) => this.declaredBy(one));
    if (!node) return [];
    if (is.isVariableStatement(node)) return all([node.declarationList]);
    if (is.isVariableDeclarationList(node)) return all(node.declarations);
    if (is.isImportDeclaration(node)) return all([node.importClause, node.importClause?.namedBindings]);
    if (is.isNamedImports(node)) return all(node.elements);
    const { name } = node as ts.NamedDeclaration;
    return name ? ('elements' in name ? all(name.elements) : [node as ts.NamedDeclaration]) : [];
  }
}
