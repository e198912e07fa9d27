import { defineSeeder } from 'furrow';
import { userFactory } from '../factories/users.js';
import administrator from './administrator.js';

export default defineSeeder({ factory: userFactory.editor(), count: 20, after: [administrator] });
