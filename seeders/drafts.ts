import { defineSeeder } from 'furrow';
import { postFactory } from '../factories/posts.js';
import posts from './posts.js';

export default defineSeeder({ factory: postFactory, count: 15, after: [posts] });
