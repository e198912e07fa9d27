// What a trigger does cannot be read from the catalog, so it is watched.
import type { Connection } from '../../connection/connection.js';
import { countEach } from '../../queries/reading.js';
import { changedByTrigger } from '../../queries/wipe-guards.js';
import { oidArray } from '../relations.js';
import { IS_OWN } from '../written-ids.js';
import type { Reach } from './reach.js';

/** Citus's tables have their statistics on other servers, so the rows that this transaction has not written are counted. */
async function countUntouched(connection: Connection, { members }: Reach): Promise<[string, string][]> {
  const tables = await connection.query<{ name: string }>(
    `select c.oid::regclass::text as name from pg_dist_partition join pg_class c on c.oid = logicalrelid
      where relkind = 'r' and c.oid <> all(${oidArray(members)})`,
  );
  const counts = await countEach(
    connection,
    tables.map(({ name }) => `${name} where not ${IS_OWN}`),
  );
  return tables.map(({ name }, i) => [name.replaceAll('"', ''), String(counts[i])]);
}

/** For each table that stays, a text that changes when this transaction updates, deletes or truncates its rows. */
async function readMarks(connection: Connection, reach: Reach): Promise<Map<string, string>> {
  const marks = await connection.query<{ name: string; mark: string }>(
    `select replace(oid::regclass::text, '"', '') as name, concat_ws(' ', pg_stat_get_xact_tuples_updated(oid), pg_stat_get_xact_tuples_deleted(oid),
        (select relfilenode from pg_locks where relation = c.oid and pid = pg_backend_pid() and mode = 'AccessExclusiveLock' limit 1)) as mark
      from pg_class c where relkind = 'r' and relpersistence <> 't' and relnamespace <> 'pg_catalog'::regnamespace
        and oid <> all(${oidArray(reach.members)})`,
  );
  const distributed = reach.hasCitus ? await countUntouched(connection, reach) : [];
  return new Map([...marks.map(({ name, mark }) => [name, mark] as const), ...distributed]);
}

/** Runs `work`, and fails if a trigger or rule has changed or removed a row that stays. One may add rows, as to a log. */
export async function withTriggersWatched(
  connection: Connection,
  reach: Reach,
  work: () => Promise<void>,
): Promise<void> {
  const members = oidArray(reach.members);
  const [found] = await connection.query<{ any: boolean; deferred: string | null }>(
    `select exists (select from pg_trigger where tgrelid = any(${members}) and not tgisinternal)
        or exists (select from pg_rewrite where ev_class = any(${members})) as "any",
      (select string_agg(distinct format('%s.%I', connamespace::regnamespace, conname), ', ')
        from pg_trigger join pg_constraint c on c.oid = tgconstraint where tgrelid = any(${members}) and tginitdeferred) as deferred`,
  );
  const { any, deferred } = found!;
  const before = any ? await readMarks(connection, reach) : undefined;
  // Fire deferred triggers now. At COMMIT their changes would go unnoticed.
  if (deferred) await connection.run(`set constraints ${deferred} immediate`);
  await work();
  if (deferred) await connection.run(`set constraints ${deferred} deferred`);
  if (!before) return;
  for (const [name, mark] of await readMarks(connection, reach)) {
    if (before.has(name) && before.get(name) !== mark) throw changedByTrigger(name);
  }
}
