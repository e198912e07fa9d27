import { quote, quoteText } from '../../schema/internals.js';
import type { Connection } from '../connection/connection.js';

/** Postgres stores these as lists of quoted names, and would take the whole text for one name. */
const LISTS = /^(search_path|temp_tablespaces|(session|local)_preload_libraries)$/i;
const LIST_ITEM = /"((?:[^"]|"")*)"|[^\s,]+/g;

function valueSql(name: string, value: string): string {
  if (!LISTS.test(name)) return quoteText(value);
  const items = [...value.matchAll(LIST_ITEM)].map(([item, quoted]) => quoted?.replaceAll('""', '"') ?? item);
  return items.map(quoteText).join(', ') || "''";
}

/** PGlite's one session starts without what ALTER DATABASE … SET gave it. */
export async function applySettings(connection: Connection): Promise<void> {
  await connection.query(
    `select set_config(split_part(setting, '=', 1), substr(setting, strpos(setting, '=') + 1), false)
      from pg_db_role_setting s join pg_database d on d.oid = s.setdatabase, unnest(s.setconfig) as setting
      where d.datname = current_database() and s.setrole = 0`,
  );
}

/** CREATE DATABASE leaves behind what ALTER DATABASE … SET and ALTER ROLE … IN DATABASE … SET gave its template. */
export async function copySettings(admin: Connection, from: string, to: string): Promise<void> {
  const settings = await admin.query<{ role: string | null; setting: string }>(
    `select r.rolname::text as role, unnest(s.setconfig) as setting from pg_db_role_setting s
      join pg_database d on d.oid = s.setdatabase left join pg_roles r on r.oid = s.setrole where d.datname = $1`,
    [from],
  );
  for (const { role, setting } of settings) {
    const name = setting.slice(0, setting.indexOf('='));
    const owner = `${role === null ? '' : `role ${quote(role)} in `}database ${quote(to)}`;
    await admin.run(`alter ${owner} set ${quote(name)} = ${valueSql(name, setting.slice(name.length + 1))}`);
  }
}
