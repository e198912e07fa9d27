import { meaningOf } from '../../meaning/meaning.js';
import { declaredTypeOf } from '../../schema/declared-types.js';
import { label } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { inferenceFor } from '../inference.js';
import { canBeNarrowed, shapeOf } from './column-shapes.js';

/** Why the application may refuse what furrow gives a column, as a sentence. Nothing if there is no such doubt. */
export function guessAbout(column: Column): string | undefined {
  const declared = canBeNarrowed(column) ? declaredTypeOf(column) : undefined;
  const { narrowing } = inferenceFor(column);
  if (declared) {
    const subject = `${label(column)} has the type ${declared.text}`;
    if (!declared.isResolved) return `${subject}, which could not be read${narrowing ? ' in full' : ''}.`;
    if (narrowing) return undefined;
    if (shapeOf(column)) return `${subject}, and no value of that was found which ${column.type.sql} can hold.`;
  }
  if (column.type.kind !== 'json' || !column.notNull || column.default) return undefined;
  const value = column.type.dimensions.length > 0 || meaningOf(column).soundsLikeList ? '[]' : '{}';
  return `${label(column)} is JSON of unknown shape, so it is as empty as it may be, such as ${value}.`;
}
