// What `make factory` writes for a column. None of it gives worse values than leaving the column out would.
import { inspect } from 'node:util';
import { constraintsOf } from '../inference/constraints.js';
import { inferenceFor } from '../inference/inference.js';
import { trialDraw } from '../inference/types/narrowing.js';
import { declaredTypeOf } from '../schema/declared-types.js';
import type { Column } from '../schema/model.js';
import type { ColumnExplanation } from '../seeder/explain.js';

const MOST_CHOICES = 12;

const asProperty = (key: string): string => (/^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key));

function asCode(value: unknown): string {
  const text = inspect(value, { depth: null, breakLength: 100, maxArrayLength: null, maxStringLength: null });
  // `inspect` prints a date bare, and leaves alone the separators that would end a line of comment.
  return text
    .replace(/(?<=^|\s)\d{4}-\d\d-\d\dT[\d:.]+Z(?=,?$|, | [\]}])/gm, "new Date('$&')")
    .replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** Keys and CHECKs are better left to furrow, and a default to the application. */
function isFree(column: Column): boolean {
  const { table } = column;
  const { checks, keys } = constraintsOf(table);
  const isBound = [...table.foreignKeys, ...checks, ...keys].some(({ columns }) => columns.includes(column));
  return !isBound && !column.default && !column.generated;
}

/** The values of an enum or a union, where plain literals can spell them. */
function choicesOf(column: Column): readonly unknown[] | undefined {
  const { type } = column;
  const declared = declaredTypeOf(column);
  const shape = inferenceFor(column).narrowing?.shape;
  if (type.dimensions.length > 0 || type.kind === 'boolean' || declared?.isNominal) return undefined;
  const choices = declared ? (shape?.isOpen ? undefined : shape?.literals) : type.values;
  return choices && choices.length > 1 && choices.length <= MOST_CHOICES ? choices : undefined;
}

/** Whether the user knows something about the column that furrow does not. */
function isWorthAnExample(column: Column): boolean {
  const { narrowing, evidence } = inferenceFor(column);
  const { kind, custom } = column.type;
  const isUnknown = evidence.from === 'guess' || (kind === 'text' && evidence.from === 'nothing');
  return !custom && (kind === 'json' || narrowing?.hasContent === true || isUnknown);
}

/** A required choice is spelled out, ready to be weighted. Other columns of note get an example in a comment. */
export function factoryLines(column: Column): string[] {
  if (!isFree(column)) return [];
  const property = asProperty(column.property);
  const choices = choicesOf(column);
  if (choices) return [`${column.notNull ? '' : '// '}${property}: oneOf([${choices.map(asCode).join(', ')}]),`];
  if (!isWorthAnExample(column)) return [];
  const example = asCode(inferenceFor(column).value(trialDraw(column)));
  return `${property}: ${example},`.split('\n').map((line) => `// ${line}`);
}

/** For a column that furrow had to guess: why, and an example to replace. It stays a guess until the user does that. */
export function guessedColumnLines({ name, because, samples }: ColumnExplanation): string[] {
  const example = `${asProperty(name)}: ${samples.length > 0 ? asCode(samples[0]) : '…'},`;
  return [because, example].flatMap((text) => text.split(/[\n\r\u2028\u2029]/)).map((line) => `// ${line}`);
}
