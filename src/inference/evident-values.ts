// Values that come from a list, a default or the application's source.
import { generate } from '../json-schema/generator.js';
import { readJsonSchema } from '../json-schema/reader.js';
import { Shape } from '../json-schema/shape.js';
import { Failure } from '../json-schema/source.js';
import { isUnusualWord } from '../meaning/columns/flags.js';
import { meaningOf } from '../meaning/meaning.js';
import { Members } from './types/members.js';
import type { Column } from '../schema/model.js';
import { lazy } from '../support/collections.js';
import { copyOf } from '../support/copy.js';
import { agreeing, agreeingStatus } from './agreement/agreement.js';
import type { Draw } from './draw.js';
import type { Evidence } from './evidence.js';
import { fixedDefault } from './listed-values.js';
import { observationsOf } from './observations.js';
import { canHold } from './types/column-shapes.js';
import { emptyJson } from './types/unknown-json.js';

type Make = (draw: Draw) => unknown;

/** The share of rows that have the default of an enum or a flag. */
const USUAL_SHARE = 0.7;
/** How much rarer a word such as `deleted` is than the others. */
const UNUSUAL_WEIGHT = 0.15;
/** Draws among the known words, before a unique key gets others. */
const TRIES_OF_WORDS = 12;

function oneOfWords(column: Column, words: readonly unknown[], other: Make): Make {
  const weights = words.map((word) => (isUnusualWord(word) ? UNUSUAL_WEIGHT : 1));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const make: Make = (draw) => {
    if (draw.attempt >= TRIES_OF_WORDS) return other(draw);
    let rest = draw.random.next() * total;
    return copyOf(words.find((_, i) => (rest -= weights[i]!) < 0) ?? words[0]);
  };
  return agreeingStatus(column, make) ?? make;
}

function document(column: Column, schema: object, memberValue: Make, other: Make): Make {
  const shape = lazy(() => Shape.of(readJsonSchema(schema)));
  const members = new Members(memberValue);
  const place = { name: column.property, owner: column.table.name, avoidsNull: true };
  return (draw) => {
    const value = generate(shape(), members.source(draw), { ...place, attempt: draw.attempt });
    const stored = column.type.kind === 'json' ? value : JSON.stringify(value);
    return value instanceof Failure || !canHold(column, stored) ? other(draw) : stored;
  };
}

/** Most rows get the default, unless the rest of the row says otherwise. */
function mostlyDefault(column: Column, make: Make): Make {
  const usual = fixedDefault(column);
  const { frequency } = meaningOf(column);
  if (usual === undefined || frequency === 'rarely' || frequency === 'seldom') return make;
  return agreeing(column, (draw) =>
    draw.attempt === 0 && draw.random.chance(USUAL_SHARE) ? copyOf(usual) : make(draw),
  );
}

/** `plain` gives what the column's type and name alone would. */
export function followingEvidence(
  column: Column,
  { from, words, json }: Evidence,
  plain: Make,
  memberValue: Make,
): Make {
  // Only a library's words are whole arrays.
  if ((column.type.dimensions.length > 0 && from !== 'library') || column.type.custom) return plain;
  const isJsonText = column.type.kind === 'text' && observationsOf(column).source?.json !== undefined;
  const empty: Make = isJsonText ? (draw) => JSON.stringify(emptyJson(draw)) : plain;
  const make = words?.length
    ? oneOfWords(column, words, plain)
    : json
      ? document(column, json, memberValue, empty)
      : empty;
  // An application may add a word to a library's, but a flag has no more values.
  const isFlag = meaningOf(column).value?.is === 'flag';
  const isChoice = from === 'library' ? !isFlag : from === 'type' || from === 'code' || isFlag;
  return isChoice ? mostlyDefault(column, make) : make;
}
