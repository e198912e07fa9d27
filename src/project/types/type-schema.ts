// Turns a TypeScript type into a JSON Schema.
import type ts from 'typescript';
import { DATE_KEYWORD, type JsonSchema } from '../../json-schema/node.js';
import type { DeclaredType } from '../../schema/declared-types.js';
import type { Compiler } from './compiler.js';
import { boundsIn, validatorBehind, withoutType } from './validator-bounds.js';

/** A generic type can expand without end. Beyond these, it counts as not read. */
const MOST_DEPTH = 24;
const MOST_OBJECTS = 2000;

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

class Conversion {
  isResolved = true;
  isNominal = false;
  readonly definitions: JsonSchema[] = [];
  private readonly positions = new Map<ts.Type, number>();

  constructor(
    private readonly compiler: Compiler,
    private readonly checker: ts.TypeChecker,
  ) {}

  /** `false` for a type that has no value in JSON. */
  schemaOf(type: ts.Type, depth: number): JsonSchema {
    const { TypeFlags: Is } = this.compiler;
    const { flags } = type;
    if (flags & Is.EnumLike) this.isNominal = true;
    // The compiler uses a separate `any` for what it cannot resolve.
    if (flags & Is.Any) return type === this.checker.getAnyType() ? true : this.unread();
    if (flags & Is.Unknown) return true;
    if (flags & (Is.Undefined | Is.Void | Is.Never | Is.ESSymbolLike | Is.BigIntLike)) return false;
    if (flags & Is.Null) return { type: 'null' };
    if (flags & Is.Boolean) return { type: 'boolean' };
    if (flags & Is.BooleanLiteral) return { enum: [this.checker.typeToString(type) === 'true'] };
    if (type.isStringLiteral() || type.isNumberLiteral()) return { enum: [type.value] };
    if (type.isUnion()) return this.union(type.types, depth);
    if (flags & Is.String) return { type: 'string' };
    if (flags & Is.Number) return { type: 'number' };
    if (flags & (Is.TemplateLiteral | Is.StringMapping)) return { type: 'string', pattern: `^${this.pattern(type)}$` };
    if (flags & Is.NonPrimitive) return { type: 'object' };
    if (type.isIntersection()) {
      // What is left of a branded primitive, date or array at run time.
      const bare = type.types.filter((part) => !(part.flags & (Is.Object | Is.NonPrimitive)) || this.isBuiltIn(part));
      this.isNominal ||= bare.length > 0;
      if (bare.length > 0) return { allOf: bare.map((part) => this.schemaOf(part, depth)) };
    } else if (!(flags & Is.Object)) return this.unread();
    return this.reference(type, depth);
  }

  /** Adds the bounds of the validator that the type was inferred from. */
  bounded(schema: JsonSchema, validator: ts.Node | undefined): JsonSchema {
    const bounds = withoutType(boundsIn(this.compiler, this.checker, validator));
    return schema !== false && Object.keys(bounds).length > 0 ? { allOf: [schema, bounds] } : schema;
  }

  private unread(): JsonSchema {
    this.isResolved = false;
    return true;
  }

  private isBuiltIn(type: ts.Type): boolean {
    return this.checker.isArrayType(type) || this.checker.isTupleType(type) || this.isDate(type);
  }

  private isDate(type: ts.Type): boolean {
    return type.symbol?.name === 'Date' && type.getProperty('getTime') !== undefined;
  }

  private union(types: readonly ts.Type[], depth: number): JsonSchema {
    const schemas = types.map((type) => this.schemaOf(type, depth)).filter((schema) => schema !== false);
    const valuesOf = (schema: JsonSchema): unknown[] => (schema as { enum?: unknown[] }).enum ?? [];
    const values = schemas.flatMap(valuesOf);
    const isBoolean = values.length === 2 && values.every((value) => typeof value === 'boolean');
    const literals = isBoolean ? [{ type: 'boolean' }] : values.length > 0 ? [{ enum: values }] : [];
    const branches = [...literals, ...schemas.filter((schema) => valuesOf(schema).length === 0)];
    return branches.length > 1 ? { anyOf: branches } : (branches[0] ?? false);
  }

  private pattern(type: ts.Type): string {
    const { TypeFlags: Is } = this.compiler;
    if (type.flags & Is.TemplateLiteral) {
      const { texts, types } = type as ts.TemplateLiteralType;
      return texts.map((text, i) => escaped(text) + (types[i] ? this.pattern(types[i]) : '')).join('');
    }
    if (type.flags & Is.StringMapping) {
      const patterns: Record<string, string> = { Uppercase: '[A-Z]{4,}', Capitalize: '[A-Z].*' };
      return patterns[type.symbol.name] ?? '[a-z]{4,}';
    }
    if (type.isIntersection()) return this.pattern(type.types[0]!);
    return type.flags & (Is.Number | Is.BigInt) ? '(?:0|[1-9]\\d{0,5})' : '.*';
  }

  private reference(type: ts.Type, depth: number): JsonSchema {
    if (this.isDate(type)) return { type: 'string', [DATE_KEYWORD]: true };
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return false;
    if (!this.positions.has(type)) {
      if (depth > MOST_DEPTH || this.positions.size >= MOST_OBJECTS) return this.unread();
      const position = this.positions.size;
      this.positions.set(type, position);
      this.definitions[position] = this.structure(type, depth + 1);
    }
    return { $ref: `#/$defs/${this.positions.get(type)}` };
  }

  private structure(type: ts.Type, depth: number): JsonSchema {
    const { checker } = this;
    if (checker.isTupleType(type)) return this.tuple(type as ts.TupleTypeReference, depth);
    const item = checker.isArrayLikeType(type) && type.getNumberIndexType();
    return item ? { type: 'array', items: this.schemaOf(item, depth) } : this.object(type, depth);
  }

  private tuple(type: ts.TupleTypeReference, depth: number): JsonSchema {
    const { Required, Variable } = this.compiler.ElementFlags;
    const { elementFlags, minLength } = type.target;
    const schemas = elementFlags.map((_, i) => this.schemaOf(this.checker.getTypeArguments(type)[i]!, depth));
    // A rest in the middle is given no items.
    const endsInRest = (elementFlags.at(-1) ?? Required) & Variable;
    const prefixItems = schemas.filter((_, i) => !(elementFlags[i]! & Variable));
    return { type: 'array', prefixItems, items: endsInRest ? schemas.at(-1) : false, minItems: minLength };
  }

  private object(type: ts.Type, depth: number): JsonSchema {
    const { checker, compiler } = this;
    const properties: [string, JsonSchema][] = [];
    const required: string[] = [];
    for (const property of checker.getPropertiesOfType(type)) {
      const isRequired = !(property.flags & compiler.SymbolFlags.Optional);
      // A `Map`, a `Buffer` or an instance of a class does not survive JSON.
      if (isRequired && property.flags & compiler.SymbolFlags.Method) return this.unread();
      if (/^__[@#]/.test(property.escapedName as string)) continue;
      const own = checker.getTypeOfSymbol(property);
      const schema = this.bounded(this.schemaOf(own, depth), property.declarations?.[0]);
      properties.push([property.name, schema]);
      if (isRequired && schema !== false) required.push(property.name);
      else if (isRequired && !(own.flags & compiler.TypeFlags.Undefined)) this.unread();
    }
    if (this.hasUnreadBase(type)) this.unread();
    const indexes = checker
      .getIndexInfosOfType(type)
      .filter(({ keyType }) => !(keyType.flags & compiler.TypeFlags.ESSymbol));
    const open = indexes.find(({ keyType }) => this.pattern(keyType) === '.*');
    const patterned = indexes.filter((index) => index !== open);
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      required,
      patternProperties: Object.fromEntries(
        patterned.map((index) => [`^${this.pattern(index.keyType)}$`, this.schemaOf(index.type, depth)]),
      ),
      ...(open && { additionalProperties: this.schemaOf(open.type, depth) }),
    };
  }

  /** An interface that extends what cannot be resolved just lacks its members. */
  private hasUnreadBase({ symbol }: ts.Type): boolean {
    const { checker, compiler } = this;
    return (symbol?.declarations ?? [])
      .flatMap((node) => (compiler.isInterfaceDeclaration(node) ? (node.heritageClauses ?? []) : []))
      .some(({ types }) => types.some((base) => checker.getTypeAtLocation(base).flags & compiler.TypeFlags.Any));
  }
}

export function declaredType(
  compiler: Compiler,
  checker: ts.TypeChecker,
  type: ts.Type,
  text: string,
  written?: ts.TypeNode,
): DeclaredType {
  const conversion = new Conversion(compiler, checker);
  const validator = validatorBehind(compiler, checker, written);
  const schema = {
    allOf: [conversion.bounded(conversion.schemaOf(type, 0), validator)],
    $defs: { ...conversion.definitions },
  };
  return { text, schema, isResolved: conversion.isResolved, isNominal: conversion.isNominal };
}
