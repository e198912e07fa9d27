import { defineSeeder } from 'furrow';
import { users } from '../schema/index.js';

export default defineSeeder({
  table: users,
  rows: [
    {
      name: 'Site Administrator',
      email: 'admin@example.com',
      handle: 'admin',
      role: 'admin',
      createdAt: new Date('2020-01-01'),
    },
  ],
});
