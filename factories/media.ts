import { defineFactory } from 'furrow';
import { date, fake, maybe, oneOf, weighted } from 'furrow/values';
import { media } from '../schema/index.js';

export const mediaFactory = defineFactory(media, {
  mimeType: weighted([
    ['image/jpeg', 6],
    ['image/png', 3],
    ['image/webp', 1],
  ]),
  fileName: ({ faker, row }) => `${faker.lorem.slug(2)}.${row.mimeType.split('/')[1]}`,
  width: oneOf([1280, 1920, 2560]),
  height: ({ row }) => (row.width * 9) / 16,
  alt: maybe(fake('lorem.sentence'), 0.8),
  createdAt: date({ from: { years: -2 }, to: { years: -1 } }),
});
