import { defineSeeder } from 'furrow';
import { mediaFactory } from '../factories/media.js';

export default defineSeeder({ factory: mediaFactory, count: 60 });
