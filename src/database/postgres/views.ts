import { quote, quoteText } from '../../schema/internals.js';
import type { ViewName } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { queryIfPermitted } from './transaction.js';

/** A view reads more relations, however far, than any view that it reads. In that order, each sees the others fresh. */
export async function refreshViews(connection: Connection, views: readonly ViewName[]): Promise<void> {
  const names = views.map(({ schema, name }) => quoteText(schema ? `${quote(schema)}.${quote(name)}` : quote(name)));
  const owned = `pg_class where relkind = 'm' and pg_has_role(relowner, 'usage')
    and oid = any(array[${names.map((name) => `to_regclass(${name})`).join(', ')}]::oid[])`;
  const ordered = await queryIfPermitted<{ name: string }>(
    connection,
    `with recursive reads (start, id) as (
        select oid, oid from ${owned}
        union
        select start, refobjid from reads join pg_rewrite rule on ev_class = reads.id
          join pg_depend on classid = 'pg_rewrite'::regclass and objid = rule.oid and refclassid = 'pg_class'::regclass
      ) select start::regclass::text as name from reads group by start order by count(*), start`,
  );
  // Without the right to see what each reads: a view is nearly always younger than those.
  const own =
    ordered ??
    (await connection.query<{ name: string }>(`select oid::regclass::text as name from ${owned} order by oid`));
  for (const { name } of own) await connection.run(`refresh materialized view ${name}`);
}
