// The least that a seed script of the example could do: load its schema, its factories and the driver.
import 'better-sqlite3';
import 'drizzle-orm/better-sqlite3';
import '../factories/categories.js';
import '../factories/contacts.js';
import '../factories/media.js';
import '../factories/posts.js';
import '../factories/products.js';
import '../factories/users.js';
