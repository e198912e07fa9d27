import { defineFactory } from 'furrow';
import { fake } from 'furrow/values';
import { comments } from '../schema/index.js';

export const commentFactory = defineFactory(comments, {
  body: fake('lorem.sentences', { min: 1, max: 3 }),
}).traits({
  since: (f, from: Date) => f.set({ createdAt: ({ faker, now }) => faker.date.between({ from, to: now }) }),
});
