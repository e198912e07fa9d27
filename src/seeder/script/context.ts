// The `store` and `seed` that a script gets. They follow those of Scalar's mock server, which defines `x-seed`.
import type { Row } from '../../schema/model.js';
import { assertCount, invalid, show } from '../../support/arguments.js';
import { FurrowError } from '../../support/errors.js';
import { scaled } from '../run-options.js';
import type { ItemCollection } from './store.js';

export function storeOver(collections: ReadonlyMap<string, ItemCollection>): object {
  const called = (name: string): ItemCollection => {
    const collection = collections.get(name);
    if (collection) return collection;
    const message = `store has no collection ${show(name)}. It takes the name of one table, written out in quotes.`;
    throw new FurrowError('UNKNOWN_TABLE', message);
  };
  return {
    list: (name: string) => called(name).list(),
    get: (name: string, id: unknown) => called(name).get(id),
    create: (name: string, item: unknown) => called(name).create([item ?? {}])[0],
    update: (name: string, id: unknown, values: unknown) => called(name).update(id, values ?? {}),
    delete: (name: string, id: unknown) => called(name).delete(id),
    clear(name?: string): void {
      for (const collection of name === undefined ? collections.values() : [called(name)]) collection.clear();
    },
  };
}

export function seedFunction(own: ItemCollection, scale: number): object {
  const count = (times: unknown, make: unknown): Row[] => {
    assertCount(times, 'The count of seed.count');
    if (typeof make !== 'function') throw invalid(`seed.count takes a count and a function, but got ${show(make)}.`);
    return Array.from({ length: scaled(times, { scale }) }, (_, index) => own.create([make(index)])[0]!);
  };
  const seed = (given: unknown, make?: unknown): Row | Row[] => {
    if (Array.isArray(given)) return own.create(given);
    if (typeof given === 'function') return own.create([given()])[0]!;
    if (typeof given === 'number') return count(given, make);
    throw invalid(`seed takes an array of rows, or a function that returns one, but got ${show(given)}.`);
  };
  return Object.assign(seed, { count });
}
