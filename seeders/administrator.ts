import { defineSeeder } from 'furrow';
import { administrator } from '../factories/users.js';

// Its password is no secret, so it is never added beside users who are there already.
export default defineSeeder({ rows: [administrator], when: 'empty' });
