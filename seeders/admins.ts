import { defineSeeder } from 'furrow';
import { userFactory } from '../factories/users.js';
import administrator from './administrator.js';

export default defineSeeder({ factory: userFactory.admin(), count: 3, after: [administrator] });
