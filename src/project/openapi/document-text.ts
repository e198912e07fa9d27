// Tells an OpenAPI document with seeders from the other YAML and JSON files of a folder, without parsing any.
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { countLineEnds, findLine } from '../../seeder/fixture/encoding/decoding.js';
import { unicodeEncodingOf } from '../../support/unicode.js';
import { shortPath } from '../modules.js';
import { documentFault, documentTooLarge, MAX_DOCUMENT_BYTES } from './limits.js';

const HEAD_BYTES = 64 * 1024;

const LIST = /^(?:\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)?\s*(?:\[|- )/;
const VERSION = /\b(?:openapi|swagger)["']?\s*:\s*["']?\d/;
const SECTION = /\b(?:components|definitions)["']?\s*:/;
const SEED = /x-seed["']?\s*:/;

/** The ASCII in the bytes, whatever their encoding. */
const asciiOf = (bytes: Buffer): string => bytes.toString('latin1').replaceAll('\0', '');

async function* asciiChunks(file: string): AsyncGenerator<string> {
  for await (const bytes of createReadStream(file)) yield asciiOf(bytes as Buffer);
}

/** YAML and JSON are Unicode, and both begin with an ASCII character or a byte-order mark. */
function decode(bytes: Buffer, name: string): string {
  const encoding = unicodeEncodingOf(bytes);
  if (encoding === 'utf-32') throw documentFault(name, 'The text is UTF-32. Save it as UTF-8.');
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const [before = ''] = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1);
    const place = `${name}, line ${countLineEnds(before) + 1}`;
    throw documentFault(place, `The text is not valid ${encoding.toUpperCase()}. Save it as UTF-8.`);
  }
}

/** Undefined for a file that cannot hold an `x-seed`. Of a list or a large fixture, only the start is read. */
export async function readDocumentText(file: string): Promise<string | undefined> {
  const handle = await open(file);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    const head = asciiOf(buffer.subarray(0, bytesRead));
    if (LIST.test(head)) return undefined;
    if ((await handle.stat()).size > MAX_DOCUMENT_BYTES) {
      const hasSeed = SEED.test(head) || (VERSION.test(head) && (await findLine(asciiChunks(file), /x-seed/)));
      if (hasSeed) throw documentFault(shortPath(file), documentTooLarge());
      return undefined;
    }
    const bytes = await handle.readFile();
    const ascii = asciiOf(bytes);
    return SEED.test(ascii) && (VERSION.test(ascii) || SECTION.test(ascii))
      ? decode(bytes, shortPath(file))
      : undefined;
  } finally {
    await handle.close();
  }
}
