import { defineSeeder } from 'furrow';
import { tags } from '../schema/index.js';

// A list is not scaled, so a post has enough to choose from at any --scale.
const NAMES = `accessibility architecture books business careers climate culture data design education events finance food
  health history interviews leadership marketing music opinion photography privacy productivity research reviews science
  security startups travel tutorials`;

export default defineSeeder({ table: tags, rows: NAMES.split(/\s+/).map((name) => ({ name })) });
