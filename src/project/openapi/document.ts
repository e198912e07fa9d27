// The `x-seed` entries of an OpenAPI document.
import { type Json, type JsonObject, JsonParser } from '../../seeder/fixture/json.js';
import type { ScriptSource } from '../../seeder/script/script.js';
import { shortPath } from '../modules.js';
import { readDocumentText } from './document-text.js';
import { documentFault } from './limits.js';

export interface SeedEntry extends ScriptSource {
  /** For messages: the file, and the line of the `x-seed` key. */
  readonly place: string;
}

function parseJsonDocument(text: string, name: string): Json {
  const parser = new JsonParser(text);
  try {
    const value = parser.value(0);
    parser.end();
    return value;
  } catch (error) {
    throw documentFault(`${name}, line ${parser.line}`, error as Error);
  }
}

const member = (json: Json | undefined, key: string): Json | undefined =>
  json instanceof Map ? json.get(key)?.value : undefined;

function schemasIn(document: Json): JsonObject {
  const isSwagger = member(document, 'swagger') !== undefined;
  const schemas = isSwagger ? member(document, 'definitions') : member(member(document, 'components'), 'schemas');
  return schemas instanceof Map ? schemas : new Map();
}

/** None for a file that is something else, such as a fixture. */
export async function readSeedEntries(file: string): Promise<SeedEntry[]> {
  const text = await readDocumentText(file);
  if (text === undefined) return [];
  const name = shortPath(file);
  const document = /\.json$/i.test(file)
    ? parseJsonDocument(text, name)
    : (await import('./yaml-tree.js')).parseYaml(text, name);

  const schemas = schemasIn(document);
  const stray = schemas.get('x-seed');
  if (stray) throw documentFault(`${name}, line ${stray.line}`, 'x-seed belongs inside a schema, not beside it.');

  const lines = text.split('\n');
  return [...schemas].flatMap(([schema, { value }]) => {
    const seed = value instanceof Map ? value.get('x-seed') : undefined;
    if (!seed) return [];
    const place = `${name}, line ${seed.line}`;
    if (typeof seed.value !== 'string')
      throw documentFault(place, `The x-seed of "${schema}" must be JavaScript in a string, as in "x-seed: |".`);
    // Only a literal block keeps its lines as the document has them.
    const isBlock = /^\s*["']?x-seed["']?\s*:\s*\|/.test(lines[seed.line - 1]!);
    return [{ schema, code: seed.value, file, firstLine: seed.line + Number(isBlock), place }];
  });
}
