import { defineFactory } from 'furrow';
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
