import type { Random } from '../values/core/random.js';

/** Where a value sits in a document, for the rules that go by names. */
export interface Place {
  /** The property's name. Items have their array's. */
  readonly name: string;
  readonly isItem: boolean;
  /** The name of the object that has the property, and the names of all its properties. */
  readonly owner: string;
  readonly siblings: readonly string[];
  readonly depth: number;
}

export type Suggested = 'text' | 'integer' | 'float' | 'boolean' | 'timestamp' | 'uuid';

/** What the generator draws from. */
export interface Source {
  readonly random: Random;
  /** A believable value for the place, which the schema may yet refuse. Later attempts vary more. */
  suggest(kind: Suggested, place: Place, attempt: number): unknown;
  /** A source for one more object, whose properties agree with each other and with no other's. */
  forObject(): Source;
}

/** Says that no value was found for a part of the schema. Another branch, or leaving the part out, may still work. */
export class Failure {
  constructor(
    readonly path: string,
    readonly reason: string,
  ) {}
}
