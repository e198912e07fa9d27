import { defineSeeder } from 'furrow';
import { productFactory } from '../factories/products.js';

export default defineSeeder({ factory: productFactory, count: 40 });
