// YAML as the tree that a JSON document gives, within the limits. Importing this file loads `yaml`.
import { Composer, type CST, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml';
import type { ParsedNode, YAMLMap } from 'yaml';
import { quoted } from '../../seeder/fixture/faults.js';
import { type Json, JsonNumber, type JsonObject } from '../../seeder/fixture/json.js';
import { MAX_DEPTH, nestedTooDeeply } from '../../seeder/fixture/limits.js';
import type { FurrowError } from '../../support/errors.js';
import { documentFault, MAX_ALIASED_VALUES, tooManyAliasedValues } from './limits.js';

/** Besides a level for each collection, the parser's stack holds the document and a scalar. */
const MAX_STACK = MAX_DEPTH + 2;

class YamlReader {
  private readonly lines = new LineCounter();
  /** An alias shares its anchor's value, and counts as all the values in it. */
  private readonly anchors = new Map<string, { value: Json; size: number }>();
  private written = 0;
  private aliased = 0;

  constructor(private readonly name: string) {}

  read(text: string): Json {
    // The library's own test for repeated keys takes quadratic time.
    const [document, second] = new Composer({ uniqueKeys: false }).compose(this.tokens(text), true, text.length);
    const [error] = document!.errors;
    if (error) throw this.fault(error.pos[0], `This is not valid YAML: ${error.message.replace(/\.?$/, '.')}`);
    if (second?.contents && !(isScalar(second.contents) && second.contents.value === null))
      throw this.fault(second.range[0], 'A second YAML document begins here. Give each a file of its own.');
    return this.valueOf(document!.contents, 1);
  }

  /** Stops at the first level too many, before the rest is parsed. */
  private *tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_STACK) throw this.fault(parser.offset, nestedTooDeeply());
    }
    yield* parser.end();
  }

  private valueOf(node: ParsedNode | null, depth: number): Json {
    if (!node) return null;
    if (isAlias(node)) return this.anchoredValue(node.source, node.range[0]);
    if (!isScalar(node) && depth > MAX_DEPTH) throw this.fault(node.range[0], nestedTooDeeply());
    const before = this.written++ + this.aliased;
    if (node.anchor) this.anchors.delete(node.anchor);
    const value = isMap(node)
      ? this.objectOf(node, depth)
      : isSeq(node)
        ? node.items.map((item) => this.valueOf(item, depth + 1))
        : scalarOf(node.value);
    if (node.anchor) this.anchors.set(node.anchor, { value, size: this.written + this.aliased - before });
    return value;
  }

  private anchoredValue(anchor: string, offset: number): Json {
    const anchored = this.anchors.get(anchor);
    if (!anchored) throw this.fault(offset, `The alias *${anchor} needs an anchor &${anchor} that ends before it.`);
    this.aliased += anchored.size;
    if (this.aliased > MAX_ALIASED_VALUES) throw this.fault(offset, tooManyAliasedValues());
    return anchored.value;
  }

  private objectOf({ items }: YAMLMap.Parsed, depth: number): JsonObject {
    const members: JsonObject = new Map();
    const merged: Json[] = [];
    for (const pair of items) {
      const [offset] = pair.key.range;
      const given = this.valueOf(pair.key, depth + 1);
      if (given instanceof Map || Array.isArray(given))
        throw this.fault(offset, 'A key must be text. Put a value that starts with "{" or "[" in quotes.');
      const key = given instanceof JsonNumber ? given.text : String(given);
      const value = this.valueOf(pair.value, depth + 1);
      if (key === '<<') merged.push(value);
      else if (members.has(key))
        throw this.fault(offset, `The key ${quoted(key)} is in this mapping twice. Remove one.`);
      else members.set(key, { value, line: this.lines.linePos(offset).line });
    }
    for (const source of merged.flat())
      for (const [key, member] of source instanceof Map ? source : []) if (!members.has(key)) members.set(key, member);
    return members;
  }

  private fault(offset: number, fault: string | Error): FurrowError {
    return documentFault(`${this.name}, line ${this.lines.linePos(offset).line}`, fault);
  }
}

function scalarOf(value: unknown): Json {
  if (value === null || typeof value === 'boolean') return value;
  // Under "%YAML 1.1", a merge key is a symbol.
  if (typeof value === 'symbol') return value.description!;
  return typeof value === 'number' ? new JsonNumber(String(value)) : String(value);
}

export function parseYaml(text: string, name: string): Json {
  return new YamlReader(name).read(text);
}
