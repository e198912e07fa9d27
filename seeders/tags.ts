import { defineSeeder } from 'furrow';
import { tagFactory } from '../factories/tags.js';

export default defineSeeder({ factory: tagFactory, count: 30 });
