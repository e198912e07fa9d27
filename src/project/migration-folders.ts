import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { hasMigrations } from './project-database.js';
import type { Project } from './project.js';

/** Where Prisma, Supabase, Wrangler, dbmate, Rails, Laravel, Flyway and others keep theirs. */
const USUAL_FOLDERS = [
  'prisma/migrations',
  'supabase/migrations',
  'migrations',
  'db/migrations',
  'db/migrate',
  'database/migrations',
  'src/main/resources/db/migration',
];

/** Drizzle's folder or, if that has nothing, those of other tools. It need not exist. */
export function migrationFolders({ root, migrations }: Project): string[] {
  const others = hasMigrations(migrations) ? [] : USUAL_FOLDERS.map((folder) => resolve(root, folder));
  return [migrations.migrationsFolder, ...others.filter((folder) => existsSync(folder))];
}
