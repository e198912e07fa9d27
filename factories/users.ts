import { hash } from 'bcryptjs';
import { defineFactory, defineRow } from 'furrow';
import { date, maybe, fake } from 'furrow/values';
import { users } from '../schema/index.js';

// An email that matches the name is inferred.
export const userFactory = defineFactory(users, {
  name: ({ faker }) => `${faker.person.firstName()} ${faker.person.lastName()}`,
  handle: ({ row, seq }) => `${row.name.split(' ')[0]?.toLowerCase()}${seq}`,
  bio: maybe(fake('person.bio'), 0.7),
  createdAt: date({ from: { years: -3 }, to: { years: -2 } }),
}).traits({
  admin: (f) => f.set({ role: 'admin' }),
  editor: (f) => f.set({ role: 'editor' }),
});

// A fixed salt keeps two runs with one seed the same.
const SALT = '$2b$10$furrowExampleSaltOnly.';

/** Sign in as admin@example.com, with the password "demo". */
export const administrator = defineRow(
  userFactory.admin().set({
    name: 'Site Administrator',
    handle: 'admin',
    passwordHash: hash('demo', SALT),
    createdAt: new Date('2020-01-01'),
  }),
  { email: 'admin@example.com' },
);
