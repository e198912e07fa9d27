import { defineSeeder } from 'furrow';
import { countries } from '../schema/index.js';

export default defineSeeder({
  table: countries,
  file: new URL('countries.csv', import.meta.url),
  key: ['code'],
  environments: ['development', 'test', 'staging', 'production'],
});
