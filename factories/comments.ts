import { defineFactory } from 'furrow';
import { after, fake } from 'furrow/values';
import { comments, posts } from '../schema/index.js';

export const commentFactory = defineFactory(comments, {
  body: fake('lorem.sentences', { min: 1, max: 3 }),
  createdAt: after(({ parent }) => parent(posts).publishedAt ?? parent(posts).createdAt, { weeks: 8 }, { past: true }),
});
