import { integer, pgEnum, pgTable, text, timestamp, varchar } from 'drizzle-orm/pg-core';
import { newToken } from '@/lib/tokens';

export const role = pgEnum('role', ['member', 'admin']);

export const users = pgTable('users', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  email: varchar({ length: 255 }).notNull().unique(),
  fullName: text().notNull(),
  role: role().notNull(),
  apiToken: text().notNull().$defaultFn(newToken),
  createdAt: timestamp().notNull().defaultNow(),
});
