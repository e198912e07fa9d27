// Running text, and the words that go with who wrote it.
import { tableMeaningOf } from '../../meaning/meaning.js';
import { isRequired } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import type { Draw } from '../draw.js';
import { SUBJECT_WORDS } from './subject-words.js';
import { ANSWERS, COMMENTS, phrase, QUESTIONS, SENTENCES } from './vocabulary.js';

const notesFor = memoized((table: Table): readonly string[] | undefined =>
  [table, ...table.foreignKeys.filter(isRequired).map(({ target }) => target)]
    .map((one) => tableMeaningOf(one).subject)
    .map((subject) => subject && SUBJECT_WORDS[subject].notes)
    .find(Boolean),
);

/** From `min` to `max` sentences, no two of the same pattern. */
export function prose({ random }: Draw, min: number, max: number): string {
  const [first, count] = [random.int(0, SENTENCES.length - 1), random.int(min, max)];
  let text = '';
  for (let index = first; index < first + count; index++)
    text += (text && ' ') + phrase({ random }, [SENTENCES[index % SENTENCES.length]!]);
  return text;
}

export function description(draw: Draw): string {
  const { subject } = tableMeaningOf(draw.column.table);
  const phrases = subject && (SUBJECT_WORDS[subject].about ?? SUBJECT_WORDS[subject].body);
  return phrases ? phrase(draw, phrases) : prose(draw, 1, 1);
}

/** In the words of what the row is, or else of what it belongs to: a fill-up's note is about a car. */
export function note(draw: Draw): string {
  const phrases = notesFor(draw.column.table);
  return phrases ? phrase(draw, phrases) : prose(draw, 1, 1);
}

/** A row's main text. In a chat, a user asks and an assistant answers. */
export function body(draw: Draw): string {
  const { subject, role: speaker } = tableMeaningOf(draw.column.table);
  const phrases = subject && SUBJECT_WORDS[subject].body;
  if (phrases) return phrase(draw, phrases);
  if (subject !== 'message') return prose(draw, 2, 4);
  if (!speaker) return phrase(draw, COMMENTS);
  return phrase(draw, /user|human/i.test(String(draw.sibling(speaker))) ? QUESTIONS : ANSWERS);
}

export function role({ column, random, seq }: Draw): string {
  const { roles } = tableMeaningOf(column.table);
  if (roles === 'speakers') return seq % 2 ? 'user' : 'assistant';
  if (roles === 'sharing') return random.pick(['viewer', 'editor']);
  return random.chance(0.75) ? 'member' : roles === 'with owners' && random.chance(0.4) ? 'owner' : 'admin';
}
