import { inspect } from 'node:util';
import { FurrowError } from './errors.js';
import { didYouMean } from './suggestion.js';

/** At most `length` characters, for a message. */
export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** A value as it appears in a message: on one line, and short. */
export function show(value: unknown): string {
  const text = inspect(value, { depth: 1, breakLength: Infinity, maxArrayLength: 5, maxStringLength: 60 });
  return clip(text, 100);
}

export function invalid(message: string): FurrowError {
  return new FurrowError('INVALID_ARGUMENT', message);
}

export function assertCount(value: unknown, name: string, least = 0): asserts value is number {
  if (!Number.isSafeInteger(value) || (value as number) < least) {
    throw invalid(`${name} must be a whole number of ${least} or more, but is ${show(value)}.`);
  }
}

/** True for object literals, also those of another realm, such as Jest's. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A misspelt option would otherwise be silently ignored. */
export function assertOptions(options: unknown, known: readonly string[], owner: string): void {
  if (!isPlainObject(options)) throw invalid(`${owner} takes an object of options, but got ${show(options)}.`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) throw invalid(`${owner} has no option "${name}".${didYouMean(name, known)}`);
  }
}
