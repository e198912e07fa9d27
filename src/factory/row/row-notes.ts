import type { Draft } from './draft.js';

/** What one part of the pipeline remembers of each row that a constraint has refused, until that row is written. */
export class RowNotes<T> {
  constructor(private readonly make: () => T) {}

  find(draft: Draft): T | undefined {
    return draft.attempts?.notes.get(this) as T | undefined;
  }

  of(draft: Draft): T {
    const { notes } = draft.edit.revise();
    if (!notes.has(this)) notes.set(this, this.make());
    return notes.get(this) as T;
  }
}
