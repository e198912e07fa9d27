// Rows made by hand, for the contenders that bring no generator.
import { faker } from '@faker-js/faker/locale/en';
import { email, flag, name, past, sentence } from './values.js';
import { COUNTS } from './workload.js';

const anyOf = (count: number): number => faker.number.int({ min: 1, max: count });

export const ROWS = {
  users: (n: number) => ({ name: name(faker), email: email(faker, n), createdAt: past(faker) }),
  posts: () => ({
    authorId: anyOf(COUNTS.users),
    title: sentence(faker),
    published: flag(faker),
    createdAt: past(faker),
  }),
  comments: () => ({
    postId: anyOf(COUNTS.posts),
    authorId: anyOf(COUNTS.users),
    body: sentence(faker),
    createdAt: past(faker),
  }),
};

export const TABLE_NAMES = ['users', 'posts', 'comments'] as const;
