// dotenv takes every file for UTF-8. It finds nothing in UTF-16, and loses each accented letter of a code page.
import { readFileSync, statSync } from 'node:fs';
import dotenv from 'dotenv';
import { FurrowError } from '../support/errors.js';
import { unicodeEncodingOf } from '../support/unicode.js';
import { shortPath } from './modules.js';

/** Bytes that UTF-16 text hardly ever has in a row. */
const ASCII_VARIABLE = /[A-Z][A-Z\d_]*=[ -~]*\r?\n|[A-Z_]{3}=/;

const fault = (file: string, finding: string): FurrowError =>
  new FurrowError('INVALID_CONFIG', `${shortPath(file)}: ${finding} Save the file again as UTF-8.`);

function decoded(bytes: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A file that is not Unicode is read if only its comments are affected. A password gives no clue to its code page. */
function parseCodePage(file: string, bytes: Buffer): dotenv.DotenvParseOutput {
  const variables = dotenv.parse(bytes);
  const name = Object.keys(variables).find((one) => variables[one]!.includes('\uFFFD'));
  if (name === undefined) return variables;
  throw fault(file, `The value of ${name} is not UTF-8, but in a code page such as Windows-1252.`);
}

/** `given` is dotenv's option `encoding`. Python's virtual environments are often a folder named `.env`. */
export function readEnvFile(file: string, given?: string): dotenv.DotenvParseOutput {
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory() !== false) return {};
  const bytes = readFileSync(file);
  if (given && Buffer.isEncoding(given) && !/^utf-?8$/i.test(given)) return dotenv.parse(bytes.toString(given));
  const encoding = unicodeEncodingOf(bytes);
  if (encoding === 'utf-32') throw fault(file, 'The text is UTF-32.');
  const text = decoded(bytes, encoding);
  // As after `echo A=1 >> .env` in Windows PowerShell, which appends UTF-16, or the other way round.
  if (encoding === 'utf-8' ? bytes.includes(0) : ASCII_VARIABLE.test(bytes.toString('latin1')))
    throw fault(file, 'The text is partly UTF-16, or is no text at all.');
  if (text !== undefined) return dotenv.parse(text);
  if (encoding === 'utf-8') return parseCodePage(file, bytes);
  throw fault(file, `The text is not valid ${encoding.toUpperCase()}.`);
}
