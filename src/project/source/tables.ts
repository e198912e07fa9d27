// Which of the schema's tables a declaration, an export or a validator is about.
import type ts from 'typescript';
import { isSameNoun, snakeCase } from '../../meaning/names.js';
import type { Table } from '../../schema/model.js';
import type { AnySchema } from '../../schema/registry.js';
import { entry } from '../../support/collections.js';
import type { Compiler } from '../types/compiler.js';

/** A validator of a query or of a response has other words, and may allow values such as `all`. */
const WORDS_OF_ROW_VALIDATORS =
  /^(z|create|insert|add|new|update|upsert|edit|base|form|input|body|row|schema|validator|table)$/;

const subjectOf = (name: string): string =>
  snakeCase(name)
    .split('_')
    .filter((word) => !WORDS_OF_ROW_VALIDATORS.test(word))
    .join('_');

/** Gives the tables that a validator such as `createRuleSchema` is named for. */
export function validatedTables({ exports }: AnySchema): (name: string) => Table[] {
  const found = new Map<string, Table[]>();
  const subjects = [...exports].map(([name, table]) => [subjectOf(name), table] as const);
  const tablesOf = (subject: string): Table[] =>
    subjects
      .filter(([one]) => one.slice(0, 3) === subject.slice(0, 3) && isSameNoun(one, subject))
      .map(([, table]) => table);
  return (name) => entry(found, name, () => tablesOf(subjectOf(name)));
}

/** The columns of a call such as `pgTable('users', { … })`. */
export function columnsIn(is: Compiler, call: ts.CallExpression): readonly ts.ObjectLiteralElementLike[] {
  let node: ts.Node | undefined = call.arguments[1];
  if (node && is.isArrowFunction(node)) node = node.body;
  if (node && is.isParenthesizedExpression(node)) node = node.expression;
  return node && is.isObjectLiteralExpression(node) ? node.properties : [];
}

export class Tables {
  constructor(
    private readonly compiler: Compiler,
    private readonly schema: AnySchema,
    /** Whether, in this file's package, the name is that of another database's table. */
    private readonly isElsewhere: (name: string, file: string) => boolean,
  ) {}

  exportedAs(name: string, at: ts.Node): Table | undefined {
    const table = this.schema.exports.get(name);
    return table && !this.isElsewhere(name, at.getSourceFile().fileName) ? table : undefined;
  }

  isNamedIn(table: Table, { text }: ts.SourceFile): boolean {
    return [...this.schema.exports].some(([name, one]) => one === table && text.includes(name));
  }

  /** The call that declares a table, under any `.enableRLS()`. */
  callIn({ initializer: node }: ts.VariableDeclaration): ts.CallExpression | undefined {
    const { compiler: is } = this;
    if (node && is.isCallExpression(node) && is.isPropertyAccessExpression(node.expression) && !node.arguments[0])
      node = node.expression.expression;
    return node && is.isCallExpression(node) && node.arguments[1] && is.isStringLiteralLike(node.arguments[0]!)
      ? node
      : undefined;
  }

  declaredBy(node: ts.VariableDeclaration): Table | undefined {
    const call = this.callIn(node);
    const properties = call
      ? columnsIn(this.compiler, call).flatMap(({ name }) => (name && 'text' in name ? name.text : []))
      : [];
    if (!call || properties.length === 0) return undefined;
    const [variable, { text }] = [node.name.getText(), call.arguments[0] as ts.StringLiteral];
    if (this.isElsewhere(variable, node.getSourceFile().fileName)) return undefined;
    const fits = (table: Table): boolean => properties.every((property) => table.columnsByProperty.has(property));
    // A table creator may add to the name.
    const exported = this.schema.exports.get(variable);
    if (exported?.name.includes(text) && fits(exported)) return exported;
    const named = this.schema.tables.filter((table) => table.name === text && fits(table));
    return named.length === 1 ? named[0] : undefined;
  }
}
