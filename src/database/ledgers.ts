// Recognises the tables in which migration tools note what has run, and keep their locks.
import type { CatalogTable } from '../schema/catalog.js';

const anyOf = (...patterns: string[]): RegExp => new RegExp(`^(${patterns.join('|')})$`, 'i');

/** Names that only a tool would choose. */
const OF_TOOLS = anyOf(
  '_*(drizzle|prisma|sqlx|diesel_schema|knex|kysely|mikro_orm|django|d1|pg|supabase|adonis_schema|payload)_?migrations?(_lock)?',
  'ar_internal_metadata|sequelize(meta|data)|typeorm_metadata|flyway_schema_history|databasechangelog(lock|history)?',
  'alembic_version|goose_db_version|gorp_migrations|atlas_schema_revisions|__efmigrationshistory|doctrine_migration_versions',
  'adonis_schema(_versions)?|(\\w+_)?phinxlog|_cf_\\w+|_litestream_\\w+|libsql_\\w+|__drizzle_migrations\\w+',
  '_yoyo_\\w+|yoyo_lock|aerich|play_evolutions(_lock)?|strapi_database_schema|__migrationhistory',
);

/** Names that mark a ledger even if the table has a foreign key. */
const USUAL = anyOf('_*(schema_|data_|seaql_)?migrations?(_lock|_history|_versions?)?', 'schema_version');

/** Names that an application may use too. They are matched in snake case. */
const LIKELY = anyOf(
  '(.*_)?migrat(e|ions?)_?(locks?|history|versions?|internal)',
  '_*migrations?_?(log|state|meta|metadata)',
  '_*(schema|db|database)_?(versions?|history|change_?log|revisions|evolutions)',
  '.*_(schema_history|db_version|alembic_version)|alembic_version_.*|schema_info',
);

/** Most tools let their table be renamed. These are its columns, in order, or those that it starts with before a `…`. */
const COLUMNS = Object.values({
  alembic: 'version_num',
  dbUp: 'schemaversionsid scriptname applied',
  entityFramework: 'migrationid productversion',
  evolve: 'id type version description name checksum installed_by …',
  fluentMigrator: 'version appliedon description',
  flyway: 'installed_rank version …',
  golangMigrate: 'version dirty',
  goose: 'id version_id is_applied tstamp',
  knex: 'id name batch migration_time',
  knexLock: 'index is_locked',
  laravel: 'id migration batch',
  liquibase: 'id author filename dateexecuted …',
  myBatis: 'id applied_at description',
  nodePgMigrate: 'id name run_on',
  phinx: 'version migration_name …',
  postgrator: 'version name md5 run_at',
  prisma: 'id checksum finished_at migration_name …',
  refinery: 'version name applied_on checksum',
  sqlx: 'version description installed_on success checksum …',
});

function hasLedgerColumns({ columns }: CatalogTable): boolean {
  const names = columns.map(({ name }) => name.toLowerCase()).join(' ');
  return COLUMNS.some((known) => (known.endsWith('…') ? names.startsWith(known.slice(0, -1)) : names === known));
}

export function isToolsLedger(name: string): boolean {
  return OF_TOOLS.test(name);
}

/**
 * If the name or the columns could be an application's too, a foreign key shows that the table is the application's.
 */
export function isLedger(table: CatalogTable, all: readonly CatalogTable[]): boolean {
  const { id, name, foreignKeys } = table;
  if (isToolsLedger(name) || USUAL.test(name)) return true;
  if (foreignKeys.length > 0) return false;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_');
  if (/_migrations$/i.test(words)) return true;
  if (!LIKELY.test(words) && !hasLedgerColumns(table)) return false;
  return !all.some((other) => other.foreignKeys.some(({ target }) => target === id));
}
