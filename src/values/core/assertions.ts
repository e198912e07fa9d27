import { invalid, show } from '../../support/arguments.js';
import { didYouMean } from '../../support/suggestion.js';

export function assertFinite(value: unknown, name: string): asserts value is number {
  if (!Number.isFinite(value)) throw invalid(`${name} must be a finite number, but is ${show(value)}.`);
}

export function assertPositive(value: unknown, name: string): asserts value is number {
  assertFinite(value, name);
  if (value <= 0) throw invalid(`${name} must be above 0, but is ${show(value)}.`);
}

export function assertText(value: unknown, name: string): asserts value is string {
  if (typeof value !== 'string') throw invalid(`${name} must be text, but is ${show(value)}.`);
}

export function assertFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') throw invalid(`${name} must be a function, but is ${show(value)}.`);
}

export function assertList(value: unknown, name: string): void {
  if (!Array.isArray(value) || value.length === 0) {
    throw invalid(`${name} must be an array of one or more, but is ${show(value)}.`);
  }
}

export function assertChoice(value: unknown, choices: readonly string[], name: string): void {
  if (typeof value === 'string' && choices.includes(value)) return;
  const hint = typeof value === 'string' ? didYouMean(value, choices) : '';
  throw invalid(`${name} must be one of ${choices.join(', ')}, but is ${show(value)}.${hint}`);
}
