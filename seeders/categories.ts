import { defineSeeder } from 'furrow';
import { categoryFactory } from '../factories/categories.js';

export default defineSeeder({ factory: categoryFactory.nested(), count: 5 });
