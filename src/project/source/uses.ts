// Finds the places in a file that say something about a column.
import { relative } from 'node:path';
import type ts from 'typescript';
import type { Column, Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { chainOf, isValidatorLibrary } from '../types/validator-bounds.js';
import { queriedBy } from './calls.js';
import { valuesInComment } from './comments.js';
import type { Evaluator } from './evaluator.js';
import { decoderIn, likelyColumn } from './encodings.js';
import { flattened, holding, listed, memberOf, present, type Shapes, UNKNOWN } from './shapes.js';
import { columnsIn } from './tables.js';

export interface Use {
  readonly column: Column;
  readonly how: 'set' | 'compared' | 'parsed' | 'validated' | 'commented' | 'filtered' | 'decoded' | 'matched';
  /** Of the value, or of an array's elements. */
  readonly shapes: () => Shapes;
  readonly node: ts.Node;
}

export function placeOf({ node }: Use, root: string): string {
  const file = node.getSourceFile();
  const { name = node } = (node as { expression?: { name?: typeof node } }).expression ?? {};
  const { line } = file.getLineAndCharacterOfPosition(name.getStart());
  return `${relative(root, file.fileName).replaceAll('\\', '/')}:${line + 1}`;
}

/** Only `eq` and `inArray` give values: a row that has the value of an `ne` is one that the application hides. */
const FILTERS = /^(eq|inArray|ne|notInArray|[gl]te?|is(Not)?Null|i?like|between|arrayContains|arrayOverlaps)$/;

export class UseFinder {
  readonly uses: Use[] = [];

  constructor(
    private readonly evaluator: Evaluator,
    /** The columns that the source may say something about, by property. */
    private readonly properties: ReadonlyMap<string, readonly Column[]>,
    private readonly tablesValidatedBy: (name: string) => Table[],
  ) {}

  readonly visit = (node: ts.Node): void => {
    const { compiler: is } = this.evaluator;
    const isWanted = (side: ts.Node): boolean =>
      is.isPropertyAccessExpression(side) && this.properties.has(side.name.text);
    if (is.isCallExpression(node) || is.isNewExpression(node)) this.visitDecoder(node);
    if (is.isCallExpression(node)) this.visitCall(node);
    else if (is.isVariableDeclaration(node)) this.visitVariable(node);
    else if (is.isCaseClause(node) && isWanted(node.parent.parent.expression))
      this.add(node.parent.parent.expression, 'compared', node.expression);
    else if (is.isBinaryExpression(node) && node.operatorToken.kind === is.SyntaxKind.EqualsEqualsEqualsToken)
      if (isWanted(node.left) && !is.isIdentifier(node.right)) this.add(node.left, 'compared', node.right);
    is.forEachChild(node, this.visit);
  };

  private visitCall(call: ts.CallExpression): void {
    const { compiler: is, of } = this.evaluator;
    const [{ expression: callee, parent }, [first, second]] = [call, call.arguments];
    const name = is.isPropertyAccessExpression(callee) ? callee.name.text : is.isIdentifier(callee) ? callee.text : '';
    if (!first) return;
    if (FILTERS.test(name)) {
      this.add(first, 'filtered', call, () => []);
      const isNegated = is.findAncestor(
        parent,
        (one) => is.isCallExpression(one) && (one.expression as ts.Identifier).text === 'not',
      );
      if (second && !isNegated && /^(eq|inArray)$/.test(name)) this.add(first, 'compared', second);
      if (second && !isNegated && name.endsWith('like')) this.add(first, 'matched', second);
    } else if (name === 'parse' && callee.getText() === 'JSON.parse') {
      const text = is.isBinaryExpression(first) ? first.left : first;
      this.add(text, 'parsed', call, () => holding('json', () => this.expectedOf(call)));
    } else if (/^(values|set|onConflictDoUpdate)$/.test(name)) {
      const target = chainOf(is, call).find((link) => /^(insert|update)$/.test(link.name))?.given[0];
      if (target)
        this.addRow(of(target), 'set', call, name === 'onConflictDoUpdate' ? memberOf(of(first), 'set') : of(first));
    } else if (/^create(Insert|Update|Select)Schema$/.test(name) && second) {
      this.addRow(of(first), 'validated', call, of(second));
    } else if (/^find(First|Many)$/.test(name)) {
      // Drizzle 1.0 takes `where` as an object.
      const table = queriedBy(this.evaluator, call);
      for (const how of ['filtered', 'compared'] as const)
        if (table) this.addRow(table, how, call, memberOf(of(first), 'where'));
    }
  }

  private visitDecoder(call: ts.CallExpression | ts.NewExpression): void {
    const { compiler: is } = this.evaluator;
    let text = decoderIn(call) ? call.arguments?.[0] : undefined;
    while (text && (is.isNonNullExpression(text) || is.isAsExpression(text) || is.isBinaryExpression(text)))
      text = is.isBinaryExpression(text) ? text.left : text.expression;
    const name = text && is.isPropertyAccessExpression(text) ? text.name : text;
    const candidates = name && is.isIdentifier(name) && this.properties.get(name.text);
    if (!text || !candidates) return;
    const column =
      this.columnOf(text) ??
      (is.isPropertyAccessExpression(text) ? likelyColumn(this.evaluator, text, candidates) : undefined);
    if (column) this.uses.push({ column, how: 'decoded', node: call, shapes: () => [] });
  }

  /** What the code takes a parsed value for. */
  private expectedOf({ parent }: ts.Node): Shapes {
    const { compiler: is, of } = this.evaluator;
    if (is.isAsExpression(parent) || is.isVariableDeclaration(parent)) return of(parent.type);
    const link = is.isCallExpression(parent) ? parent.expression : parent;
    return is.isPropertyAccessExpression(link) && /^(safeP|p)arse$/.test(link.name.text)
      ? of(link.expression)
      : UNKNOWN;
  }

  private visitVariable(node: ts.VariableDeclaration): void {
    const { compiler: is, of, tables } = this.evaluator;
    if (!node.initializer || !is.isCallExpression(node.initializer) || !is.isSourceFile(node.parent.parent.parent))
      return;
    const declared = tables.declaredBy(node);
    if (declared) return columnsIn(is, tables.callIn(node)!).forEach((member) => this.addComment(declared, member));
    const start = chainOf(is, node.initializer).at(-1);
    if (!start || !isValidatorLibrary(is, start.receiver)) return;
    const [table, other] = distinct(this.tablesValidatedBy(node.name.getText()));
    const [row] = table && !other ? of(node) : [];
    if (row?.is !== 'object') return;
    const columns = [...row.members.keys()].flatMap((name) => table!.columnsByProperty.get(name) ?? []);
    if (columns.length < Math.max(2, row.members.size * 0.7)) return;
    for (const column of columns)
      this.uses.push({ column, how: 'validated', node, shapes: row.members.get(column.property)! });
  }

  private addComment(table: Table, node: ts.ObjectLiteralElementLike): void {
    const { compiler: is } = this.evaluator;
    const column = node.name && 'text' in node.name && table.columnsByProperty.get(node.name.text);
    if (!column) return;
    const { text } = node.getSourceFile();
    const after = is.getTrailingCommentRanges(text, node.end + (text[node.end] === ',' ? 1 : 0));
    const values = [after, is.getLeadingCommentRanges(text, node.pos)]
      .map((ranges = []) => valuesInComment(ranges.map(({ pos, end }) => text.slice(pos, end)).join('\n')))
      .find(({ length }) => length > 1);
    const shapes = (): Shapes => listed(values!.map((value) => ({ is: 'literal', value })));
    if (values) this.uses.push({ column, how: 'commented', node, shapes });
  }

  /** Nothing is noted unless the subject is sure to be one column. */
  private add(subject: ts.Node, how: Use['how'], node: ts.Node, shapes = () => this.evaluator.of(node)): void {
    const column = this.columnOf(subject);
    if (column) this.uses.push({ column, how, node, shapes });
  }

  private columnOf(subject: ts.Node): Column | undefined {
    const [only, ...others] = distinct(present(this.evaluator.of(subject)));
    return only?.is === 'column' && others.length === 0 ? only.column : undefined;
  }

  private addRow(target: Shapes, how: Use['how'], node: ts.Node, rows: Shapes): void {
    const table = target.length === 1 && target[0]!.is === 'object' ? target[0]!.table : undefined;
    for (const row of table ? flattened(rows) : [])
      for (const [name, shapes] of row.is === 'object' ? row.members : []) {
        const column = table!.columnsByProperty.get(name);
        if (column) this.uses.push({ column, how, node, shapes });
      }
  }
}
