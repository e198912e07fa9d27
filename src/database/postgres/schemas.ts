import type { SchemaEntry } from '../adapter.js';
import type { Connection } from '../connection/connection.js';

/** The schemas of migration tools, job queues, hosts and replication. */
const TOOLS =
  /^(_furrow|drizzle|supabase_\w+|neon(_\w+)?|hdb_\w+|graphile_\w+|pgboss|pgbouncer|pgroll|sqitch|atlas_schema_revisions|_timescaledb_\w+|_heroku|heroku_ext|google_\w+|topology|tiger(_data)?|cron|partman)$/;
/** Supabase's schemas. Anywhere else, an application may use these names itself. */
const SUPABASE =
  /^(auth|storage|_?realtime|vault|extensions|graphql(_public)?|net|pgsodium(_masks)?|pgmq|_analytics|_supavisor)$/;

export async function listSchemas(connection: Connection): Promise<SchemaEntry[]> {
  const schemas = await connection.query<{
    name: string;
    isNamedAfterRole: boolean;
    isUsable: boolean;
    isSupabase: boolean;
  }>(
    `select nspname::text as name, nspname = current_user as "isNamedAfterRole", has_schema_privilege(n.oid, 'usage')
        and not exists (select from pg_depend where classid = 'pg_namespace'::regclass and objid = n.oid and deptype = 'e') as "isUsable",
      exists (select from pg_roles where rolname = 'supabase_auth_admin' and rolcanlogin) or exists (
        select from pg_class c join pg_namespace own on own.oid = relnamespace join pg_attribute on attrelid = c.oid
          where own.nspname = 'auth' and relname = 'users' and attname = 'raw_user_meta_data') as "isSupabase"
      from pg_namespace n where nspname !~ '^pg_' and nspname <> 'information_schema' order by 1`,
  );
  return schemas.map(({ name, isNamedAfterRole, isUsable, isSupabase }) => ({
    name,
    isNamedAfterRole,
    isApplications: isUsable && !TOOLS.test(name) && !(isSupabase && SUPABASE.test(name)),
  }));
}
