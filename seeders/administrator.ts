import { defineSeeder } from 'furrow';
import { administrator } from '../factories/users.js';

export default defineSeeder({ rows: [administrator] });
