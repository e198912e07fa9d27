import { dirname } from 'node:path';
import { fromMigrations, fromStatements, sqlFilesIn, type TableSource } from '../database/table-source.js';
import { assertMigrationsExist, hasMigrations } from './project-database.js';
import type { Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';
import { schemaSql } from './schema-sql.js';

/** The folder's existence proves nothing, since a project may keep its schema there. */
function isPushed({ config, migrations }: Project): boolean {
  return config.push ?? !(hasMigrations(migrations) && sqlFilesIn(migrations.migrationsFolder).length > 0);
}

/** From the project's migrations or, if it only runs `drizzle-kit push`, from its schema or the one that is given. */
export async function projectTables(
  project: Project,
  given: { schema?: object; casing?: string | undefined } = {},
): Promise<TableSource> {
  const { connector, migrations, root, drizzleConfig } = project;
  if (!isPushed(project)) {
    assertMigrationsExist(migrations);
    return fromMigrations(connector, migrations);
  }
  const schema = given.schema ?? (await loadSchemaFiles(project.schemaFiles)).exports;
  const folders = drizzleConfig ? [root, dirname(drizzleConfig)] : [root];
  return fromStatements(
    connector,
    await schemaSql(connector, { schema, casing: given.casing ?? project.casing, folders }),
  );
}
