import { defineSeeder } from 'furrow';
import { contactFactory } from '../factories/contacts.js';

export default defineSeeder({ factory: contactFactory, count: 100 });
