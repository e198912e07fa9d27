// Follows a name in the application's source to what it stands for, by syntax alone.
import { readFileSync } from 'node:fs';
import type ts from 'typescript';
import { entry } from '../support/collections.js';
import { tsconfigFor } from './modules.js';
import { readTsconfig, withReferences } from './resolution/referenced-aliases.js';
import type { Compiler } from './types/compiler.js';
import { isInPackage } from './types/inputs.js';

/** Something that a package exports, such as `hash` of `bcrypt`. Its default export has an empty path. */
export interface Imported {
  readonly module: string;
  readonly path: readonly string[];
}

/** `absent` is a property that an object is known to lack, and `undefined` is what cannot be told. */
export type Definition = ts.Node | Imported | 'absent' | undefined;

export const isImported = (found: Definition): found is Imported => typeof found === 'object' && 'module' in found;
export const isNode = (found: Definition): found is ts.Node => typeof found === 'object' && 'kind' in found;

export class Definitions {
  private readonly files = new Map<string, ts.SourceFile>();
  private readonly options = new Map<string, ts.CompilerOptions[]>();
  /** What is being followed, so that a cycle ends. */
  private readonly open = new Set<ts.Node>();

  constructor(readonly compiler: Compiler) {}

  fileAt(path: string): ts.SourceFile {
    const { createSourceFile, ScriptTarget } = this.compiler;
    return entry(this.files, path, () => createSourceFile(path, readFileSync(path, 'utf8'), ScriptTarget.Latest, true));
  }

  /** What an expression stands for. It is the expression itself, unless that names something else. */
  of(node: ts.Node | undefined): Definition {
    return node && this.once(node, () => this.follow(node));
  }

  propertyOf(owner: Definition, name: string): Definition {
    const { compiler: c } = this;
    if (isImported(owner)) return name === 'default' ? owner : { ...owner, path: [...owner.path, name] };
    if (!isNode(owner)) return owner;
    if (c.isSourceFile(owner)) return this.exportOf(owner, name);
    return this.once(owner, () => {
      if (c.isCallExpression(owner)) return this.propertyOf(this.resultOf(this.of(owner.expression)), name);
      if (!c.isObjectLiteralExpression(owner)) return undefined;
      let isSure = true;
      for (const property of owner.properties.toReversed()) {
        if (c.isSpreadAssignment(property)) {
          const spread = this.propertyOf(this.of(property.expression), name);
          if (isNode(spread)) return spread;
          isSure &&= spread === 'absent' || this.lacksEitherWay(property.expression, name);
        } else if (this.textOf(property.name) === name) {
          if (c.isPropertyAssignment(property)) return this.of(property.initializer);
          return c.isShorthandPropertyAssignment(property) ? this.of(property.name) : property;
        }
      }
      return isSure ? 'absent' : undefined;
    });
  }

  /** What a function gives back, if it has one way out. */
  resultOf(found: Definition): Definition {
    const { compiler: c } = this;
    const body = isNode(found) && c.isFunctionLike(found) && 'body' in found ? found.body : undefined;
    if (!body || !c.isBlock(body)) return this.of(body);
    const exits = [...this.nodesIn(body, (node) => !c.isFunctionLike(node))].filter(c.isReturnStatement);
    return exits.length === 1 ? this.of(exits[0]!.expression) : undefined;
  }

  *nodesIn(node: ts.Node, enters: (node: ts.Node) => boolean = () => true): Generator<ts.Node> {
    const waiting = [node];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      yield next;
      if (enters(next)) next.forEachChild((child) => void waiting.push(child));
    }
  }

  private once(node: ts.Node, work: () => Definition): Definition {
    if (this.open.has(node)) return undefined;
    this.open.add(node);
    try {
      return work();
    } finally {
      this.open.delete(node);
    }
  }

  /** For `...(isOn && { … })` and `...(isOn ? { … } : {})`. */
  private lacksEitherWay(spread: ts.Node, name: string): boolean {
    const { compiler: c } = this;
    const found = this.of(spread);
    if (!isNode(found)) return false;
    const isAnd = c.isBinaryExpression(found) && found.operatorToken.kind === c.SyntaxKind.AmpersandAmpersandToken;
    const ways = c.isConditionalExpression(found) ? [found.whenTrue, found.whenFalse] : isAnd ? [found.right] : [];
    return ways.length > 0 && ways.every((way) => this.propertyOf(this.of(way), name) === 'absent');
  }

  private textOf(name: ts.Node | undefined): string | undefined {
    const { compiler: c } = this;
    return name && (c.isIdentifier(name) || c.isStringLiteralLike(name)) ? name.text : undefined;
  }

  private follow(node: ts.Node): Definition {
    const { compiler: c } = this;
    if (
      c.isParenthesizedExpression(node) ||
      c.isAsExpression(node) ||
      c.isSatisfiesExpression(node) ||
      c.isNonNullExpression(node) ||
      c.isAwaitExpression(node)
    )
      return this.of(node.expression);
    if (c.isPropertyAccessExpression(node)) return this.propertyOf(this.of(node.expression), node.name.text);
    if (c.isCallExpression(node) && ['require', 'import'].includes(node.expression.getText()))
      return this.moduleOf(node.arguments[0]);
    if (!c.isIdentifier(node)) return node;
    for (let scope: ts.Node | undefined = node.parent; scope; scope = scope.parent) {
      const declaration = this.declarationIn(scope, node.text);
      if (declaration) return this.valueOf(declaration);
    }
    return node.text === 'Bun' ? { module: 'bun', path: [] } : undefined;
  }

  private declarationIn(scope: ts.Node, name: string): ts.Node | undefined {
    const { compiler: c } = this;
    const parts = c.isFunctionLike(scope)
      ? scope.parameters
      : c.isBlock(scope) || c.isSourceFile(scope)
        ? scope.statements
        : [];
    const holdsNames = (node: ts.Node): boolean =>
      c.isVariableStatement(node) ||
      c.isVariableDeclarationList(node) ||
      c.isVariableDeclaration(node) ||
      c.isParameter(node) ||
      c.isObjectBindingPattern(node) ||
      c.isImportDeclaration(node) ||
      c.isImportClause(node) ||
      c.isNamedImports(node);
    const declares = (node: ts.Node): boolean =>
      !c.isExpression(node) && 'name' in node && this.textOf(node.name as ts.Node | undefined) === name;
    return parts.flatMap((part) => [...this.nodesIn(part, holdsNames)]).find(declares);
  }

  private valueOf(declaration: ts.Node): Definition {
    const { compiler: c } = this;
    // A `let` may be given another value.
    if (c.isVariableDeclaration(declaration))
      return declaration.parent.flags & c.NodeFlags.Let ? undefined : this.of(declaration.initializer);
    if (c.isBindingElement(declaration) || c.isImportSpecifier(declaration)) {
      const owner = c.isBindingElement(declaration)
        ? this.valueOf(declaration.parent.parent)
        : this.importedBy(declaration);
      return this.propertyOf(owner, this.textOf(declaration.propertyName ?? declaration.name) ?? '');
    }
    if (c.isImportClause(declaration)) return this.propertyOf(this.importedBy(declaration), 'default');
    return c.isNamespaceImport(declaration) ? this.importedBy(declaration) : declaration;
  }

  private importedBy(node: ts.Node): Definition {
    return this.moduleOf(this.compiler.findAncestor(node, this.compiler.isImportDeclaration)?.moduleSpecifier);
  }

  private moduleOf(specifier: ts.Node | undefined): Definition {
    const { compiler: c } = this;
    if (!specifier || !c.isStringLiteralLike(specifier)) return undefined;
    const from = specifier.getSourceFile().fileName;
    const found = this.optionsFor(from)
      .map((options) => c.resolveModuleName(specifier.text, from, options, c.sys).resolvedModule)
      .find(Boolean);
    const isOwn = found && !isInPackage(found.resolvedFileName) && !found.extension.startsWith('.d.');
    return isOwn ? this.fileAt(found.resolvedFileName) : { module: specifier.text, path: [] };
  }

  /** Those of the file's tsconfig, and of each that it refers to. */
  private optionsFor(file: string): ts.CompilerOptions[] {
    const { compiler: c } = this;
    const config = tsconfigFor(file) ?? '';
    return entry(this.options, config, () => {
      const read = (one: string): ts.ParsedCommandLine => readTsconfig(c, one);
      const own = config ? withReferences(c, config, read).map((one) => read(one).options) : [{}];
      const fixed = { allowJs: true, module: c.ModuleKind.ESNext, moduleResolution: c.ModuleResolutionKind.Bundler };
      return own.map((options) => ({ ...options, ...fixed }));
    });
  }

  private exportOf(file: ts.SourceFile, name: string): Definition {
    const { compiler: c } = this;
    if (name === 'default') return this.of(file.statements.find(c.isExportAssignment)?.expression);
    const own = this.declarationIn(file, name);
    if (own) return this.once(own, () => this.valueOf(own));
    for (const statement of file.statements.filter(c.isExportDeclaration)) {
      const { exportClause, moduleSpecifier } = statement;
      const passedOn = (wanted: string): Definition =>
        this.once(statement, () => this.propertyOf(this.moduleOf(moduleSpecifier), wanted));
      const listed = exportClause && c.isNamedExports(exportClause) ? exportClause.elements : [];
      const element = listed.find((one) => one.name.text === name);
      const original = element?.propertyName ?? element?.name;
      if (original) return moduleSpecifier ? passedOn(original.text) : this.of(original);
      const found = exportClause ? undefined : passedOn(name);
      if (isNode(found)) return found;
    }
    return undefined;
  }
}
