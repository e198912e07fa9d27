import { defineFactory } from 'furrow';
import { fake } from 'furrow/values';
import { categories } from '../schema/index.js';

const leaf = defineFactory(categories, {
  name: fake('book.genre'),
  slug: ({ faker, row, seq }) => `${faker.helpers.slugify(row.name).toLowerCase()}-${seq}`,
});

export const categoryFactory = leaf.traits({
  nested: (f) => f.has(leaf.has(leaf, { min: 0, max: 2 }), { min: 1, max: 3 }),
});
