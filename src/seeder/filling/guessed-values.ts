import type { Plan } from '../../factory/row/plan.js';
import { guessAbout } from '../../inference/types/guesses.js';

/** A sentence for each column that the plan leaves to furrow, and whose values the application may refuse. */
export function guessedValues({ table, cells }: Plan): string[] {
  return table.columns
    .filter(({ index, generated }) => !generated && ['inferred', 'optional', 'default'].includes(cells[index]!.kind))
    .flatMap((column) => guessAbout(column) ?? []);
}
