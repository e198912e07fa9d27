// Works out the shape of an expression, a type or a declaration from syntax alone. The compiler's checker would have to
// load most of the application, and without Drizzle's declarations it could not tell which table a row is from.
import type ts from 'typescript';
import type { Table } from '../../schema/model.js';
import type { Compiler } from '../types/compiler.js';
import { shapeOfArgument, shapeOfCall } from './calls.js';
import type { Names, Space } from './names.js';
import { narrowed } from './narrowing.js';
import {
  ABSENT,
  holding,
  innerOf,
  isUnknown,
  itemOf,
  keysOf,
  listed,
  literalsIn,
  memberOf,
  merged,
  objectOf,
  open,
  picked,
  present,
  shapeOfTable,
  type Shapes,
  UNKNOWN,
  valuesOf,
} from './shapes.js';
import type { Tables } from './tables.js';

/** More alternatives than this are data, and not a vocabulary. */
const MOST_SHAPES = 300;
/** Generic types that leave the values of their first argument as they are. */
const WRAPPERS = /^(Promise|Awaited|Readonly|Partial|Required|NonNullable|Infer\w+|infer|input|output|TypeOf)$/;

const literal = (value: unknown): Shapes => [{ is: 'literal', value }];
const ofTable = (table: Table | undefined): Shapes => (table ? shapeOfTable(table) : UNKNOWN);

export class Evaluator {
  private readonly known = new Map<ts.Node, Shapes>();

  constructor(
    readonly compiler: Compiler,
    private readonly names: Names,
    readonly tables: Tables,
  ) {}

  readonly of = (node: ts.Node | undefined): Shapes => {
    if (!node) return UNKNOWN;
    if (!this.known.has(node)) {
      // A node that depends on itself finds this placeholder.
      this.known.set(node, UNKNOWN);
      const shapes = this.ofValue(node) ?? this.ofDeclaration(node) ?? this.ofType(node) ?? UNKNOWN;
      if (shapes.length <= MOST_SHAPES) this.known.set(node, shapes);
    }
    return this.known.get(node)!;
  };

  private ofValue(node: ts.Node): Shapes | undefined {
    const { compiler: is, of } = this;
    const { SyntaxKind: Kind } = is;
    if (is.isStringLiteralLike(node)) return literal(node.text);
    if (is.isNumericLiteral(node)) return literal(Number(node.text));
    if (is.isPrefixUnaryExpression(node) && node.operator === Kind.MinusToken && is.isNumericLiteral(node.operand))
      return literal(-Number(node.operand.text));
    if (node.kind === Kind.TrueKeyword || node.kind === Kind.FalseKeyword)
      return literal(node.kind === Kind.TrueKeyword);
    if (node.kind === Kind.NullKeyword) return literal(null);
    if (is.isIdentifier(node))
      return node.text === 'undefined' ? ABSENT : narrowed(is, node, this.ofName(node, 'value'));
    if (is.isPropertyAccessExpression(node))
      return narrowed(is, node, this.member(of(node.expression), node.name.text, 'value'));
    if (is.isElementAccessExpression(node)) return this.indexed(of(node.expression), of(node.argumentExpression));
    if (is.isAsExpression(node)) return this.better(node.expression, node.type);
    if (is.isConditionalExpression(node)) return [...of(node.whenTrue), ...of(node.whenFalse)];
    if (is.isBinaryExpression(node)) {
      const { kind } = node.operatorToken;
      if (kind === Kind.AmpersandAmpersandToken) return [...ABSENT, ...of(node.right)];
      const isFallback = kind === Kind.QuestionQuestionToken || kind === Kind.BarBarToken;
      return isFallback ? [...present(of(node.left)), ...of(node.right)] : UNKNOWN;
    }
    if (is.isObjectLiteralExpression(node))
      return merged(
        node.properties.map((one) => (is.isSpreadAssignment(one) ? of(one.expression) : this.record([one]))),
      );
    if (is.isArrayLiteralExpression(node)) {
      const at = (index: number): Shapes =>
        node.elements.some(is.isSpreadElement) ? UNKNOWN : of(node.elements[index]);
      return [{ is: 'list', inner: () => node.elements.flatMap(of), at }];
    }
    if (is.isSpreadElement(node)) return innerOf('list', of(node.expression));
    if (is.isCallExpression(node)) return shapeOfCall(this, node);
    const isWrapper = is.isParenthesizedExpression(node) || is.isAwaitExpression(node) || is.isNonNullExpression(node);
    return isWrapper || is.isSatisfiesExpression(node) ? of(node.expression) : undefined;
  }

  private ofDeclaration(node: ts.Node): Shapes | undefined {
    const { compiler: is, of } = this;
    if (is.isVariableDeclaration(node)) {
      const { parent: list, initializer, type } = node;
      if (is.isForOfStatement(list.parent)) return innerOf('list', of(list.parent.expression));
      const table = this.tables.declaredBy(node);
      if (table) return shapeOfTable(table);
      if (list.flags & is.NodeFlags.Const) return this.better(initializer, type);
      return type ? of(type) : [...of(initializer), ...UNKNOWN];
    }
    if (is.isParameter(node))
      return node.type ? [...of(node.type), ...(node.questionToken ? ABSENT : [])] : shapeOfArgument(this, node);
    if (is.isBindingElement(node)) {
      const [whole, name] = [of(node.parent.parent), (node.propertyName ?? node.name).getText()];
      if (node.dotDotDotToken) return this.rest(whole, node);
      const own = is.isArrayBindingPattern(node.parent)
        ? itemOf(whole, node.parent.elements.indexOf(node))
        : this.member(whole, name, 'value');
      return node.initializer ? [...present(own), ...of(node.initializer)] : own;
    }
    if (is.isPropertyAssignment(node)) return of(node.initializer);
    if (is.isShorthandPropertyAssignment(node)) return of(node.name);
    if (is.isPropertySignature(node)) return [...of(node.type), ...(node.questionToken ? ABSENT : [])];
    if (is.isEnumDeclaration(node)) return this.record(node.members);
    if (is.isEnumMember(node)) {
      const { members } = node.parent;
      return members.some((one) => one.initializer) ? of(node.initializer) : literal(members.indexOf(node));
    }
    if (is.isNamespaceImport(node)) return [{ is: 'module', node }];
    if (!is.isFunctionLike(node)) return undefined;
    const returned = (child: ts.Node): Shapes => {
      if (is.isReturnStatement(child)) return child.expression ? of(child.expression) : ABSENT;
      const found: Shapes[] = [];
      if (!is.isFunctionLike(child)) is.forEachChild(child, (next) => void found.push(returned(next)));
      return found.flat();
    };
    const { body, type } = node as ts.FunctionLikeDeclaration;
    return holding('function', () => (body && !type && is.isBlock(body) ? returned(body) : of(type ?? body)));
  }

  private ofType(node: ts.Node): Shapes | undefined {
    const { compiler: is, of } = this;
    const { SyntaxKind: Kind } = is;
    if ([Kind.StringKeyword, Kind.NumberKeyword, Kind.BooleanKeyword].includes(node.kind)) return open(node.getText());
    if (node.kind === Kind.UndefinedKeyword) return ABSENT;
    if (is.isLiteralTypeNode(node)) return listed(of(node.literal));
    if (is.isUnionTypeNode(node)) return node.types.flatMap(of);
    if (is.isIntersectionTypeNode(node)) return merged(node.types.map(of));
    if (is.isArrayTypeNode(node)) return holding('list', () => of(node.elementType));
    if (is.isTypeLiteralNode(node)) return this.record(node.members);
    if (is.isInterfaceDeclaration(node))
      return merged([...(node.heritageClauses?.[0]?.types.map(of) ?? []), this.record(node.members)]);
    if (is.isTypeAliasDeclaration(node) || is.isParenthesizedTypeNode(node)) return of(node.type);
    if (is.isTypeOperatorNode(node))
      return node.operator === Kind.KeyOfKeyword ? listed(keysOf(of(node.type))) : of(node.type);
    if (is.isTypeQueryNode(node)) return of(node.exprName);
    if (is.isQualifiedName(node)) return this.member(of(node.left), node.right.text, 'value');
    if (is.isIndexedAccessTypeNode(node)) return listed(this.indexed(of(node.objectType), of(node.indexType)));
    if (!is.isTypeReferenceNode(node) && !is.isExpressionWithTypeArguments(node)) return undefined;
    const name = is.isTypeReferenceNode(node) ? node.typeName : node.expression;
    const [first, second] = node.typeArguments ?? [];
    const last = first ? name.getText().split('.').at(-1)! : '';
    if (WRAPPERS.test(last)) return of(first);
    if (/^(Readonly)?Array$/.test(last)) return holding('list', () => of(first));
    if (last === 'ReturnType') return innerOf('function', of(first));
    if (last === 'Pick' || last === 'Omit') return picked(of(first), of(second), last === 'Pick');
    if (last === 'Record') return of(first).some(({ is }) => is === 'literal') ? UNKNOWN : open('object');
    if (is.isQualifiedName(name)) return this.member(of(name.left), name.right.text, 'type');
    return is.isIdentifier(name) ? this.ofName(name, 'type') : UNKNOWN;
  }

  private ofName(name: ts.Identifier, space: Space): Shapes {
    return this.ofDeclared(this.names.declarationOf(name.text, name, space), space);
  }

  private ofDeclared(node: ts.Node | undefined, space: Space): Shapes {
    const { compiler: is } = this;
    if (node && is.isImportSpecifier(node)) return this.ofImport((node.propertyName ?? node.name).text, node, space);
    return node && space === 'type' && is.isEnumDeclaration(node) ? listed(valuesOf(this.of(node))) : this.of(node);
  }

  private ofImport(name: string, node: ts.Node, space: Space): Shapes {
    const found = this.names.imported(name, node, space);
    if (found !== 'unclear') return this.ofDeclared(found, space);
    return space === 'value' ? ofTable(this.tables.exportedAs(name, node)) : UNKNOWN;
  }

  private member(shapes: Shapes, name: string, space: Space): Shapes {
    return shapes[0]?.is === 'module' ? this.ofImport(name, shapes[0].node, space) : memberOf(shapes, name);
  }

  private indexed(shapes: Shapes, keys: Shapes): Shapes {
    if (keys.some(({ is }) => is !== 'literal')) return valuesOf(shapes);
    return literalsIn(present(keys)).flatMap((key) =>
      typeof key === 'number' ? itemOf(shapes, key) : memberOf(shapes, String(key)),
    );
  }

  private rest(whole: Shapes, { parent }: ts.BindingElement): Shapes {
    if (!this.compiler.isObjectBindingPattern(parent)) return whole;
    return picked(
      whole,
      parent.elements.flatMap((one) => literal((one.propertyName ?? one.name).getText())),
      false,
    );
  }

  private record(members: readonly ts.NamedDeclaration[]): Shapes {
    const named = members.flatMap((one) =>
      one.name && 'text' in one.name ? [[one.name.text, () => this.of(one)] as const] : [],
    );
    return named.length < members.length ? merged([objectOf(named), UNKNOWN]) : objectOf(named);
  }

  /** A value says more than its type, unless it is unknown. An empty one is about to be added to. */
  private better(value: ts.Node | undefined, type: ts.TypeNode | undefined): Shapes {
    const own = this.of(value);
    const isVague = own.some((one) => one.is === 'open') || /^(\[\]|\{\})$/.test(value?.getText() ?? '');
    return isVague && !this.of(type).every(isUnknown) ? this.of(type) : own;
  }
}
