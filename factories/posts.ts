import { defineFactory } from 'furrow';
import { after, date, fake, many, shape, weighted } from 'furrow/values';
import { posts } from '../schema/index.js';
import { commentFactory } from './comments.js';
import { tagFactory } from './tags.js';

const block = weighted([
  [shape({ type: 'paragraph', text: fake('lorem.paragraph') }), 6],
  [shape({ type: 'heading', text: fake('company.catchPhrase') }), 2],
  [shape({ type: 'quote', text: fake('lorem.sentence') }), 1],
  [shape({ type: 'list', items: many(fake('lorem.sentence'), { min: 2, max: 4 }) }), 1],
]);

export const postFactory = defineFactory(posts, {
  title: fake('company.catchPhrase'),
  slug: ({ faker, row }) => faker.helpers.slugify(row.title).toLowerCase(),
  body: shape({ version: 1, blocks: many(block, { min: 3, max: 8 }) }),
  createdAt: date({ from: { years: -1 }, to: { weeks: -2 } }),
}).traits({
  published: (f) => f.set({ status: 'published', publishedAt: after('createdAt', { days: 7 }) }),
  withTags: (f) => f.has(tagFactory, { min: 1, max: 4 }),
  withComments: (f, count: number | { min: number; max: number } = 3) => f.has(commentFactory, count),
});
