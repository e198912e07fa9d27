// Running text, and the words that go with who wrote it.
import { wordsOf } from '../../meaning/names.js';
import { columnNamed, type Draw } from '../draw.js';
import { kindOf, MESSAGE, PERSON } from './table-kinds.js';
import { ANSWERS, COMMENTS, phrase, QUESTIONS, SENTENCES } from './vocabulary.js';

const ROLE = /^role$/;

/** From `min` to `max` sentences, no two of the same pattern. */
export function prose({ random }: Draw, min: number, max: number): string {
  const [first, count] = [random.int(0, SENTENCES.length - 1), random.int(min, max)];
  let text = '';
  for (let index = first; index < first + count; index++)
    text += (text && ' ') + phrase({ random }, [SENTENCES[index % SENTENCES.length]!]);
  return text;
}

export function description(draw: Draw): string {
  const kind = kindOf(draw.column.table);
  const phrases = kind?.about ?? kind?.body;
  return phrases ? phrase(draw, phrases) : prose(draw, 1, 1);
}

/** A row's main text. In a chat, a user asks and an assistant answers. */
export function body(draw: Draw): string {
  const { table } = draw.column;
  const kind = kindOf(table);
  if (kind?.body) return phrase(draw, kind.body);
  if (kind !== MESSAGE) return prose(draw, 2, 4);
  const speaker = columnNamed(table, ROLE);
  if (!speaker) return phrase(draw, COMMENTS);
  return phrase(draw, /user|human/i.test(String(draw.sibling(speaker))) ? QUESTIONS : ANSWERS);
}

export function role({ column, random, seq }: Draw): string {
  const kind = kindOf(column.table);
  const table = wordsOf(column.table);
  if (kind === MESSAGE || /(^|_)(turn|completion|transcript)s?$/.test(table)) return seq % 2 ? 'user' : 'assistant';
  if (/collaborator|share/.test(table)) return random.pick(['viewer', 'editor']);
  const hasOwners = !/invit/.test(table) && (kind !== PERSON || /member|_(user|account)s?$/.test(table));
  return random.chance(0.75) ? 'member' : hasOwners && random.chance(0.4) ? 'owner' : 'admin';
}
