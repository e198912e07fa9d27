// Where Drizzle's guide and `drizzle-kit pull` put it: beside the schema, and not named in drizzle.config.ts.
import { defineRelations } from 'drizzle-orm';
import * as schema from './schema';

export const relations = defineRelations(schema, (r) => ({
  posts: { author: r.one.users({ from: r.posts.authorId, to: r.users.id, optional: false }) },
}));
