// Finds the imports that the tables' types can depend on. A schema also imports code for its defaults and hooks, and
// through that often most of the application, which the compiler would take many seconds to load.
import type ts from 'typescript';
import { entry } from '../../support/collections.js';
import type { Compiler } from './compiler.js';
import { isInPackage } from './inputs.js';

/** Their arguments are values and callbacks, which have no bearing on a column's type. */
const VALUE_METHODS = /^(\$?default(Fn)?|\$onUpdate(Fn)?|generatedAlwaysAs|refine|superRefine)$/;
const EVERYTHING = '*';

interface Link {
  readonly specifier: string;
  readonly name: string;
}

/** What a file's top-level names stand for. */
interface Outline {
  readonly declarations: Map<string, ts.Node[]>;
  readonly imports: Map<string, Link>;
  /** A link without a specifier is to one of the file's own names. */
  readonly exports: Map<string, Link>;
  readonly stars: string[];
  readonly visited: Set<string>;
}

export class NeededImports {
  private readonly outlines = new Map<ts.SourceFile, Outline>();
  private readonly specifiers = new Map<string, Set<string>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly load: (specifier: string, from: string) => ts.SourceFile | undefined,
  ) {}

  /** An installed package is taken whole, since its declarations may add to each other. */
  has(from: string, specifier: string): boolean {
    return isInPackage(from) || this.specifiers.get(from)?.has(specifier) === true;
  }

  addRoot(file: ts.SourceFile | undefined): void {
    if (file) this.needExport(file, EVERYTHING);
  }

  private follow(from: ts.SourceFile, { specifier, name }: Link): void {
    entry(this.specifiers, from.fileName, () => new Set()).add(specifier);
    const target = this.load(specifier, from.fileName);
    if (target && !isInPackage(target.fileName)) this.needExport(target, name);
  }

  private needExport(file: ts.SourceFile, name: string): void {
    const { exports, stars, declarations, visited } = this.outlineOf(file);
    if (visited.has(`export ${name}`)) return;
    visited.add(`export ${name}`);
    const isAll = name === EVERYTHING;
    for (const link of isAll ? exports.values() : [exports.get(name) ?? []].flat()) {
      if (link.specifier) this.follow(file, link);
      else this.needLocal(file, link.name);
    }
    for (const local of isAll ? declarations.keys() : [name]) this.needLocal(file, local);
    if (!isAll && (exports.has(name) || declarations.has(name))) return;
    for (const specifier of stars)
      if (isAll || this.provides(this.load(specifier, file.fileName), name)) this.follow(file, { specifier, name });
  }

  private provides(file: ts.SourceFile | undefined, name: string, seen = new Set<ts.SourceFile>()): boolean {
    if (!file || seen.has(file)) return false;
    if (isInPackage(file.fileName)) return true;
    const { exports, declarations, stars } = this.outlineOf(file);
    return (
      exports.has(name) ||
      declarations.has(name) ||
      stars.some((specifier) => this.provides(this.load(specifier, file.fileName), name, seen.add(file)))
    );
  }

  private needLocal(file: ts.SourceFile, name: string): void {
    const { declarations, imports, visited } = this.outlineOf(file);
    if (visited.has(name)) return;
    visited.add(name);
    if (imports.has(name)) this.follow(file, imports.get(name)!);
    for (const node of declarations.get(name) ?? []) this.needAllIn(file, node);
  }

  private needAllIn(file: ts.SourceFile, node: ts.Node): void {
    const { compiler: is } = this;
    if (is.isIdentifier(node)) return this.needLocal(file, node.text);
    if (is.isImportTypeNode(node) && is.isLiteralTypeNode(node.argument) && is.isStringLiteral(node.argument.literal))
      this.follow(file, { specifier: node.argument.literal.text, name: EVERYTHING });
    const callee = is.isCallExpression(node) && node.expression;
    if (callee && is.isPropertyAccessExpression(callee) && VALUE_METHODS.test(callee.name.text))
      return this.needAllIn(file, callee);
    const isMember =
      is.isPropertyAccessExpression(node) || is.isPropertyAssignment(node) || is.isPropertySignature(node);
    const ownName = isMember && is.isIdentifier(node.name) ? node.name : undefined;
    const body = is.isFunctionLike(node) && node.type && 'body' in node ? node.body : undefined;
    is.forEachChild(node, (child) => void (child === ownName || child === body || this.needAllIn(file, child)));
  }

  private outlineOf(file: ts.SourceFile): Outline {
    return entry(this.outlines, file, () => {
      const outline = {
        declarations: new Map(),
        imports: new Map(),
        exports: new Map(),
        stars: [],
        visited: new Set<string>(),
      };
      for (const statement of file.statements) this.addStatement(outline, statement);
      return outline;
    });
  }

  private addStatement({ declarations, imports, exports, stars }: Outline, node: ts.Statement): void {
    const { compiler: is } = this;
    const declare = (name: string, declaration: ts.Node): unknown =>
      entry(declarations, name, () => []).push(declaration);
    const textOf = (literal: ts.Node | undefined): string =>
      literal && is.isStringLiteral(literal) ? literal.text : '';
    const link = (
      to: Map<string, Link>,
      specifier: string,
      names: ts.NamedImportBindings | ts.NamedExportBindings,
    ): void => {
      if (!('elements' in names)) to.set(names.name.text, { specifier, name: EVERYTHING });
      else
        for (const one of names.elements)
          to.set(one.name.text, { specifier, name: (one.propertyName ?? one.name).text });
    };
    const namesIn = (name: ts.BindingName): string[] =>
      is.isIdentifier(name) ? [name.text] : name.elements.flatMap((one) => ('name' in one ? namesIn(one.name) : []));

    if (is.isImportDeclaration(node)) {
      const [specifier, clause] = [textOf(node.moduleSpecifier), node.importClause];
      if (clause?.name) imports.set(clause.name.text, { specifier, name: 'default' });
      if (clause?.namedBindings) link(imports, specifier, clause.namedBindings);
    } else if (is.isExportDeclaration(node)) {
      if (node.exportClause) link(exports, textOf(node.moduleSpecifier), node.exportClause);
      else stars.push(textOf(node.moduleSpecifier));
    } else if (is.isVariableStatement(node)) {
      for (const one of node.declarationList.declarations) for (const name of namesIn(one.name)) declare(name, one);
    } else {
      const { name } = node as ts.DeclarationStatement;
      const isDefault =
        is.canHaveModifiers(node) && node.modifiers?.some(({ kind }) => kind === is.SyntaxKind.DefaultKeyword);
      if (name) declare(name.text, node);
      if (isDefault || is.isExportAssignment(node)) declare('default', node);
    }
  }
}
