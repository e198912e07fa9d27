// What decides the values of a column that the user leaves to furrow. The first kind of evidence that applies wins.
import { doubtAbout } from '../meaning/columns/doubts.js';
import { libraryValueOf } from '../meaning/libraries/conventions.js';
import { meaningOf, type NamedValue } from '../meaning/meaning.js';
import { declaredTypeOf } from '../schema/declared-types.js';
import { isPrimaryKey, isUniqueOver, propertiesOf } from '../schema/keys.js';
import type { Column, Kind } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { isReadByCheck } from './constraints.js';
import { closedValues, fixedDefault, sourceValues } from './listed-values.js';
import { observationsOf } from './observations.js';
import { canBeNarrowed, shapeOf } from './types/column-shapes.js';
import type { Narrowing } from './types/narrowing.js';

/** Where a column's values come from. */
export type From = 'factory' | 'parent' | 'type' | 'library' | 'code' | 'name' | 'default' | 'nothing' | 'guess';

export interface Evidence {
  readonly from: From;
  /** A phrase that follows the column's name: "… is optional, and stays null." */
  readonly because: string;
  /** The values to choose among, where the evidence lists them. With none, an optional column stays null. */
  readonly words?: readonly unknown[];
  /** The JSON Schema of the document that the source expects. */
  readonly json?: object;
  /** Whether it is a guess although its name says what the value looks like. */
  readonly isDoubt?: boolean;
}

const MOST_SHOWN = 6;
/** Types of which any value is as good as another. */
const SELF_EVIDENT: readonly Kind[] = [
  'boolean',
  'time',
  'interval',
  'inet',
  'cidr',
  'macaddr',
  'macaddr8',
  'bit',
  'vector',
  'sparsevec',
  'point',
  'line',
  'tsvector',
];

function listOf(words: readonly unknown[]): string {
  const more = words.length - MOST_SHOWN;
  return words.slice(0, MOST_SHOWN).map(show).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function byType(column: Column, narrowing: Narrowing | undefined): Evidence | undefined {
  const words = closedValues(column);
  if (words)
    return {
      from: 'type',
      because: `may be ${listOf(words)}.`,
      ...(!narrowing && column.type.kind === 'text' && { words }),
    };
  return narrowing?.hasContent ? { from: 'type', because: `has the type ${declaredTypeOf(column)!.text}.` } : undefined;
}

function byLibrary(column: Column): Evidence | undefined {
  const { values, because } = libraryValueOf(column) ?? {};
  if (!values) return undefined;
  const words = values.filter((value) => value !== null);
  return {
    from: 'library',
    because: `${words.length > 0 ? `may be ${listOf(words)}` : 'stays null'}: ${because}.`,
    words,
  };
}

function byCode(column: Column): Evidence | undefined {
  const { json, because } = observationsOf(column).source ?? {};
  const words = sourceValues(column);
  // Each row needs another word, and the source names only a few.
  if (words && column.notNull && isUniqueOver(column.table, [column]))
    return {
      from: 'guess',
      because: `may be ${listOf(words)}, and gets made-up words once those are taken: ${because}.`,
      words,
    };
  if (words) return { from: 'code', because: `may be ${listOf(words)}: ${because}.`, words };
  const isNeeded = column.notNull && !column.default;
  return json && isNeeded && Object.keys(json).length > 0
    ? { from: 'code', because: `holds JSON: ${because}.`, json }
    : undefined;
}

/** A default is replaced only if any value that fits the name would do. */
function replacesDefault(column: Column, value: NamedValue): boolean {
  if (!('latitude' in value)) return true;
  return value.latitude === 'free' && !/^[[{]/.test(String(fixedDefault(column)));
}

const namesFile = (value: NamedValue | undefined): boolean => value?.is === 'text' && value.kind === 'path';

function doubtInSource(column: Column): string | undefined {
  const { doubt } = observationsOf(column).source ?? {};
  return doubt && `may not work with a made-up value: ${doubt}.`;
}

/** An expiry in the wrong unit would be long past. The name, a stored row or a small type can settle the unit. */
function doubtAboutUnit(column: Column): string | undefined {
  const { time, timeUnit } = meaningOf(column);
  const { kind, max = Infinity } = column.type;
  const isOpen = kind === 'integer' && max > 2 ** 32 && !timeUnit && observationsOf(column).example === undefined;
  return isOpen && time?.role === 'future'
    ? 'is a time, in seconds or milliseconds, and nothing says which.'
    : undefined;
}

function byName(column: Column): Evidence | undefined {
  const { value, because, derivation, isEncrypted, isUsage } = meaningOf(column);
  const { json, isDecoded } = observationsOf(column).source ?? {};
  if (isEncrypted || isDecoded || (isUsage && column.default)) return undefined;
  if (derivation) return { from: 'name', because: `follows from ${propertiesOf(derivation.inputs)}.` };
  if (namesFile(value) || !value || json || column.type.kind === 'json') return undefined;
  if (
    'latitude' in value &&
    (value.latitude === 'vocabulary' || (value.latitude === 'reference' && !isUniqueOver(column.table, [column])))
  )
    return undefined;
  if (column.default) return replacesDefault(column, value) ? { from: 'name', because } : undefined;
  const doubt = column.notNull ? (doubtInSource(column) ?? doubtAbout(column) ?? doubtAboutUnit(column)) : undefined;
  return doubt ? { from: 'guess', because: doubt, isDoubt: true } : { from: 'name', because };
}

/** For a required column of which nothing else is known. */
function guessFor(column: Column, narrowing: Narrowing | undefined): string {
  const { value, soundsLikeList, isEncrypted } = meaningOf(column);
  const { source } = observationsOf(column);
  const declared = canBeNarrowed(column) ? declaredTypeOf(column) : undefined;
  if (declared && !narrowing && shapeOf(column))
    return `has the type ${declared.text}, and no value of that was found which ${column.type.sql} can hold.`;
  const empty = column.type.dimensions.length > 0 || soundsLikeList ? '[]' : '{}';
  if (column.type.kind === 'json' || source?.json || (value?.is === 'text' && value.kind === 'json'))
    return `is JSON of unknown shape, so it is as empty as it may be${declared ? '' : `, such as ${empty}`}.`;
  if (isEncrypted) return 'is encrypted or encoded by the application, which cannot read a made-up value.';
  if (source?.doubt) return doubtInSource(column)!;
  if (namesFile(value)) return 'names a file or a place that does not exist.';
  if (!value || !('latitude' in value)) return 'is required, and nothing says what it holds.';
  return value.latitude === 'reference'
    ? 'looks like an id, and points at nothing.'
    : 'takes words that only the application knows.';
}

/** Whether the column gets the values that its name suggests, guessed or not. */
export const followsName = ({ from, isDoubt }: Evidence): boolean => from === 'name' || isDoubt === true;

export function evidenceFor(column: Column, narrowing: Narrowing | undefined): Evidence {
  const { type, notNull } = column;
  const hasDefault =
    column.default !== undefined && (column.default.kind !== 'constant' || column.default.value !== null);
  const byDefault: Evidence = { from: 'default', because: 'keeps its default.' };
  if (hasDefault && type.dimensions.length > 0) return byDefault;
  const declared = canBeNarrowed(column) ? declaredTypeOf(column) : undefined;
  const isUnread = declared !== undefined && !declared.isResolved;
  const found =
    (isUnread ? undefined : byType(column, narrowing)) ??
    byLibrary(column) ??
    byCode(column) ??
    (isUnread ? undefined : byName(column));
  if (found) return found;
  if (hasDefault) return byDefault;
  const isChecked = isReadByCheck(column);
  if (SELF_EVIDENT.includes(type.kind)) return { from: 'type', because: `may be any ${type.sql}.` };
  if (isChecked && type.kind !== 'json' && !meaningOf(column).value && !doubtInSource(column))
    return { from: 'type', because: 'gets a value that passes its CHECK.' };
  if (!notNull) return { from: 'nothing', because: 'is optional, and stays null.' };
  if (isUnread)
    return {
      from: 'guess',
      because: `has the type ${declared.text}, which could not be read${narrowing ? ' in full' : ''}.`,
    };
  if (isPrimaryKey(column) && type.kind !== 'text') return { from: 'type', because: "is the row's own key." };
  return { from: 'guess', because: guessFor(column, narrowing) };
}
