// The messages of the AI SDK, as applications store them.
import { subjectOf } from '../tables/subjects.js';
import { has, type LibraryTable } from './library-table.js';

/** Either side of a chat could say these. */
const REMARKS = [
  'Let us start with an outline.',
  'Here is a shorter version.',
  'What should come next?',
  'That looks right.',
];

export const AI_SDK: readonly LibraryTable[] = [
  {
    name: 'message',
    matches: (table) => has(table, 'role parts') && subjectOf(table) === 'message',
    columns: { role: ['user', 'assistant'], parts: REMARKS.map((text) => [{ type: 'text', text }]) },
  },
];
