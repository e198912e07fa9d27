import { quote, quoteText } from '../../schema/internals.js';
import type { ViewName } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';

/** A view is made after those that it reads, so the order of their oids is one in which each sees the others fresh. */
export async function refreshViews(connection: Connection, views: readonly ViewName[]): Promise<void> {
  const names = views.map(({ schema, name }) => quoteText(schema ? `${quote(schema)}.${quote(name)}` : quote(name)));
  const own = await connection.query<{ name: string }>(
    `select oid::regclass::text as name from pg_class where relkind = 'm' and pg_has_role(relowner, 'usage')
      and oid = any(array[${names.map((name) => `to_regclass(${name})`).join(', ')}]::oid[]) order by oid`,
  );
  for (const { name } of own) await connection.run(`refresh materialized view ${name}`);
}
