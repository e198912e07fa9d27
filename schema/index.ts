import { isPostgres } from './database.js';
import * as postgres from './postgres.js';
import * as sqlite from './sqlite.js';

// The two schemas have the same columns, so one set of factories and seeders serves both.
const tables = isPostgres ? postgres : (sqlite as unknown as typeof postgres);

export const { users, countries, contacts, media, categories, tags, posts, postTags, comments, products } = tables;
