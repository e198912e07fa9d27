// Finds the tables that a program declares, with the `$type` of each column that has one.
import type ts from 'typescript';
import type { DeclaredTable, DeclaredType } from '../../schema/declared-types.js';
import { clip } from '../../support/arguments.js';
import type { Compiler } from './compiler.js';
import { isInPackage } from './inputs.js';
import { declaredType } from './type-schema.js';

type Columns = Pick<DeclaredTable, 'properties' | 'hasMoreProperties' | 'types'>;

export class TableFinder {
  private readonly checker: ts.TypeChecker;

  constructor(
    private readonly compiler: Compiler,
    private readonly program: ts.Program,
  ) {
    this.checker = program.getTypeChecker();
  }

  /** Includes tables without a `$type`, so that none is mistaken for another with the same columns. */
  tables(): DeclaredTable[] {
    const files = this.program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && !isInPackage(file.fileName));
    return files.flatMap((file) =>
      this.callsIn(file).flatMap((call, i) => this.tableOf(call, `${file.fileName} ${i}`) ?? []),
    );
  }

  /** The calls whose result a module keeps: in a variable, in an object, or as its default export. */
  private callsIn(node: ts.Node): ts.CallExpression[] {
    const { compiler: is } = this;
    if (is.isCallExpression(node)) return [node];
    if (is.isFunctionLike(node) || is.isClassLike(node) || is.isTypeNode(node) || is.isExpressionStatement(node))
      return [];
    const calls: ts.CallExpression[] = [];
    is.forEachChild(node, (child) => void calls.push(...this.callsIn(child)));
    return calls;
  }

  private argumentsOf(type: ts.Type | undefined, name: string): readonly ts.Type[] | undefined {
    const found = (type?.isUnionOrIntersection() ? type.types : [type]).find((one) => one?.symbol?.name === name);
    return found && this.checker.getTypeArguments(found as ts.TypeReference);
  }

  private tableOf(outer: ts.CallExpression, origin: string): DeclaredTable | undefined {
    const { compiler: is } = this;
    let call = outer;
    while (is.isPropertyAccessExpression(call.expression) && is.isCallExpression(call.expression.expression)) {
      if (call.expression.name.text !== 'enableRLS') break;
      call = call.expression.expression;
    }
    // To ask for the type of a validator or of `relations()` would cost more than all the tables do.
    if (/^(z|v|relations|defineRelations\w*|create\w+Schema)\b/.test(call.expression.getText())) return undefined;
    const [name, schema, declared] = this.argumentsOf(this.checker.getTypeAtLocation(call), 'FurrowTable') ?? [];
    const columns = declared?.getProperties().length ? this.columnsOfType(declared) : this.columnsInText(call);
    if (!columns) return undefined;
    const [first] = call.arguments;
    return {
      origin,
      name: name?.isStringLiteral() ? name.value : first && is.isStringLiteralLike(first) ? first.text : '',
      isNameExact: name?.isStringLiteral() === true,
      schema: schema?.isStringLiteral() ? schema.value : undefined,
      ...columns,
    };
  }

  private columnsOfType(declared: ts.Type): Columns {
    const { checker, compiler } = this;
    const all = declared.getProperties();
    const sure = all.filter(({ flags }) => !(flags & compiler.SymbolFlags.Optional));
    const types = all.flatMap((property) => {
      const written = this.typeArgumentIn(property.valueDeclaration);
      const [wrapped] = this.argumentsOf(checker.getTypeOfSymbol(property), 'FurrowColumn') ?? [];
      const isTyped = wrapped && checker.isTupleType(wrapped);
      const type = isTyped ? checker.getTypeArguments(wrapped as ts.TypeReference)[0] : undefined;
      return type || written ? [[property.name, this.declare(type, written)] as const] : [];
    });
    const properties = sure.map(({ name }) => name);
    return { properties, hasMoreProperties: sure.length < all.length, types: Object.fromEntries(types) };
  }

  /** For a table whose type is lost, as when it spreads something that cannot be resolved. */
  private columnsInText(call: ts.CallExpression): Columns | undefined {
    const { compiler: is } = this;
    const unwrapped = (node: ts.Node): ts.Node =>
      is.isArrowFunction(node)
        ? unwrapped(node.body)
        : is.isParenthesizedExpression(node)
          ? unwrapped(node.expression)
          : node;
    const literal = call.arguments.map(unwrapped).find(is.isObjectLiteralExpression);
    const members = (literal?.properties ?? []).flatMap((member) =>
      member.name && 'text' in member.name ? [[member.name.text, this.typeArgumentIn(member)] as const] : [],
    );
    const types = members.flatMap(([name, written]) =>
      written ? [[name, this.declare(undefined, written)] as const] : [],
    );
    if (types.length === 0) return undefined;
    return { properties: members.map(([name]) => name), hasMoreProperties: true, types: Object.fromEntries(types) };
  }

  /** The argument of the last `$type` in a property's own chain of calls. */
  private typeArgumentIn(member: ts.Node | undefined): ts.TypeNode | undefined {
    const { compiler: is } = this;
    let node = member && is.isPropertyAssignment(member) ? member.initializer : undefined;
    while (node && is.isCallExpression(node) && is.isPropertyAccessExpression(node.expression)) {
      if (node.expression.name.text === '$type') return node.typeArguments?.[0];
      node = node.expression.expression;
    }
    return undefined;
  }

  private declare(known: ts.Type | undefined, written: ts.TypeNode | undefined): DeclaredType {
    const type = known ?? this.checker.getTypeFromTypeNode(written!);
    const text = (written?.getText() ?? this.checker.typeToString(type)).replace(/\s+/g, ' ');
    const declared = declaredType(this.compiler, this.checker, type, clip(text, 60), written);
    // What is derived from an unresolved type is often a plain `any` or `unknown`.
    const { Any, Unknown } = this.compiler.TypeFlags;
    const isLost = type.flags & (Any | Unknown) && !/^(any|unknown)\b/.test(text);
    return isLost ? { ...declared, isResolved: false } : declared;
  }
}
