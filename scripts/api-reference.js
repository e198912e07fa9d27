// Makes the text of docs/api.md from the doc comments of all that package.json exports.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const INTRODUCTION = `<!-- Made by "npm run docs:api" from the doc comments in src/. Edit those, and not this page. -->

# API reference

Everything that the package exports. To learn how the parts fit together, start from [the guides](../README.md#docs).

A type under a smaller heading cannot be imported. Nor can these, which many signatures use:`;

/** Their definitions would tell a user less than these lines do. */
const COMMON_TYPES = {
  DrizzleDatabase: 'Any Drizzle database or transaction',
  DrizzleTable: 'Any Drizzle table',
  Db: 'Your database, if you [register its type](#register), and otherwise `any`',
  Selected: "A table's row, as a query gives it",
  Inserted: "A table's values for an insert",
  AnyRow: 'A row of any table',
  CheckedLayer: 'A [`Layer`](#layer) in which a misspelled column is a type error',
  ColumnsOf: 'A [`Layer`](#layer) that is an object',
  FactoryOf: 'A [`Factory`](#factory) of that table, whatever its traits',
};
const FOR_THE_COMPILER = [
  'AnyKnownRow',
  'ArgumentsAt',
  'Existing',
  'FakerModule',
  'Grid',
  'Internal',
  'JsonSchema',
  'NameIsTaken',
  'ResultAt',
  'SqlExpression',
  'StandardJsonSchema',
  'TextColorOptions',
  'TraitArguments',
];

const descendants = (node) => [node, ...node.getChildren().flatMap(descendants)];
const printer = ts.createPrinter({ removeComments: true });
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
const oneLine = (text) => text.replace(/\s+/g, ' ');
// The docs' test compiles the blocks marked `ts`, and these are fragments.
const fenced = (code) => `\`\`\`typescript\n${code}\n\`\`\``;

const commentOf = (node) => ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
const textOf = (node) => ts.getTextOfJSDocComment(commentOf(node)?.comment) ?? '';
const examplesOf = (node) =>
  (commentOf(node)?.tags ?? []).filter((tag) => tag.tagName.text === 'example').map((tag) => tag.comment);

/** The declarations that a caller sees: a function's overloads, without their implementation. */
function declarationsOf({ declarations }) {
  return declarations.length > 1 ? declarations.filter((declaration) => !declaration.body) : declarations;
}

/** Leaves out brands, and members such as `$row` that only steer the compiler. */
const membersOf = (declaration) =>
  (declaration.members ?? []).filter(({ name, type }) => type && name && ts.isIdentifier(name) && name.text[0] !== '$');

/** A conditional type is left to its text and its example. */
const isConditional = ({ type }) =>
  !ts.isIntersectionTypeNode(type) && descendants(type).some(ts.isConditionalTypeNode);

/** A union that is taken from a constant or from another type is spelled out. */
const isDerived = ({ type }) => ts.isTypeReferenceNode(type) || descendants(type).some(ts.isTypeQueryNode);

const isType = (symbol) => !(symbol.flags & ts.SymbolFlags.Value);

function memberLine(member) {
  const signature = oneLine(print(member))
    .replace(/^readonly |;$/g, '')
    .replaceAll('; }', ' }');
  return `- \`${signature}\`${textOf(member) && `\\\n  ${oneLine(textOf(member))}`}`;
}

/** The nodes that the page shows of a declaration. */
function shownParts(declaration) {
  if (ts.isFunctionDeclaration(declaration))
    return [...(declaration.typeParameters ?? []), ...declaration.parameters, declaration.type];
  if (ts.isTypeAliasDeclaration(declaration))
    return isConditional(declaration) || isDerived(declaration) ? [] : [declaration.type];
  return [...(declaration.heritageClauses ?? []), ...membersOf(declaration)];
}

class Reference {
  /** The anchor of each symbol that has a section, in the order of the page. */
  anchors = new Map();

  constructor(root) {
    const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    const files = Object.entries(exports)
      .filter(([, { types }]) => types)
      .map(([path, { types }]) => [name + path.slice(1), join(root, types.replace(/dist(.+)\.d\.ts$/, 'src$1.ts'))]);
    const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };
    this.program = ts.createProgram(
      files.map(([, file]) => file),
      options,
    );
    this.checker = this.program.getTypeChecker();
    this.entries = files.map(([title, file]) => ({ title, symbols: this.exportsOf(file) }));
    this.exported = new Set(this.entries.flatMap(({ symbols }) => symbols));
    for (const entry of this.entries) entry.sections = entry.symbols.flatMap((symbol) => this.place(symbol));
  }

  resolve(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Functions come before types, and each in the order of the alphabet. */
  exportsOf(file) {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(file));
    const symbols = this.checker.getExportsOfModule(module).map((symbol) => this.resolve(symbol));
    return symbols.sort((a, b) => isType(a) - isType(b) || a.name.localeCompare(b.name, 'en'));
  }

  /** The project's own types that a symbol's section names. */
  typesIn(symbol) {
    const names = declarationsOf(symbol)
      .flatMap(shownParts)
      .flatMap(descendants)
      .flatMap((node) => {
        if (ts.isTypeReferenceNode(node)) return node.typeName;
        return ts.isExpressionWithTypeArguments(node) ? node.expression : [];
      });
    const types = new Set(names.map((name) => this.resolve(this.checker.getSymbolAtLocation(name))));
    return [...types].filter(
      (type) =>
        type !== symbol &&
        !(type.flags & ts.SymbolFlags.TypeParameter) &&
        !type.declarations[0].getSourceFile().isDeclarationFile &&
        !(type.name in COMMON_TYPES) &&
        !FOR_THE_COMPILER.includes(type.name),
    );
  }

  /** A type that is not exported goes under the first section that names it. */
  place(symbol) {
    if (this.anchors.has(symbol)) return [];
    const slug = symbol.name.toLowerCase();
    const earlier = [...this.anchors.keys()].filter(({ name }) => name.toLowerCase() === slug).length;
    this.anchors.set(symbol, earlier ? `${slug}-${earlier}` : slug);
    const own = this.typesIn(symbol).filter((type) => !this.exported.has(type));
    return [symbol, ...own.flatMap((type) => this.place(type))];
  }

  links(symbols) {
    return symbols.map((symbol) => `[\`${symbol.name}\`](#${this.anchors.get(symbol)})`).join(', ');
  }

  definitionOf(alias) {
    const type = this.checker.getTypeAtLocation(alias);
    if (!isDerived(alias) || !type.isUnion()) return alias.type.getText();
    return type.types
      .map((member) => this.checker.typeToString(member))
      .sort()
      .join(' | ');
  }

  signatureOf(declaration) {
    const generics = declaration.typeParameters ? `<${declaration.typeParameters.map(print).join(', ')}>` : '';
    const head = declaration.name.text + generics;
    if (ts.isTypeAliasDeclaration(declaration))
      return isConditional(declaration) ? '' : `type ${head} = ${this.definitionOf(declaration)};`;
    if (!ts.isFunctionDeclaration(declaration)) return '';
    // An option's comment is kept, so the parameters are copied and not printed.
    return `function ${head}(${declaration.parameters.map((one) => one.getText()).join(', ')}): ${print(declaration.type)};`;
  }

  section(symbol) {
    const declarations = declarationsOf(symbol);
    const [first] = declarations;
    const examples = examplesOf(first);
    const isExported = this.exported.has(symbol);
    if (isExported && !(textOf(first) && examples.length))
      throw new Error(`The doc comment of ${symbol.name} needs a text and an @example.`);
    const signature = declarations
      .map((declaration) => this.signatureOf(declaration))
      .join('\n')
      .trim();
    const bases = (first.heritageClauses ?? [])
      .flatMap(({ types }) => types.map(({ expression }) => this.resolve(this.checker.getSymbolAtLocation(expression))))
      .filter((base) => this.anchors.has(base));
    const others = this.typesIn(symbol).filter((type) => !bases.includes(type));
    return [
      `${isExported ? '###' : '####'} \`${symbol.name}\``,
      signature && fenced(signature),
      textOf(first),
      ...examples.map(fenced),
      membersOf(first).map(memberLine).join('\n'),
      bases.length > 0 && `It also has the members of ${this.links(bases)}.`,
      others.length > 0 && `See ${this.links(others)}.`,
    ];
  }

  get markdown() {
    return [
      INTRODUCTION,
      Object.entries(COMMON_TYPES)
        .map(([name, text]) => `- \`${name}\`: ${text}.`)
        .join('\n'),
      `The entries are ${this.entries.map(({ title }) => `[\`${title}\`](#${title.replace('/', '')})`).join(', ')}.`,
      ...this.entries.flatMap(({ title, symbols, sections }) => [
        `## \`${title}\``,
        this.links(symbols.filter((symbol) => !isType(symbol))),
        `Types: ${this.links(symbols.filter(isType))}`,
        ...sections.flatMap((symbol) => this.section(symbol)),
      ]),
    ]
      .filter(Boolean)
      .join('\n\n');
  }
}

export async function apiReference(root) {
  const filepath = join(root, 'docs/api.md');
  return format(new Reference(root).markdown, { ...(await resolveConfig(filepath)), filepath });
}
