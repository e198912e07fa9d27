import type { WipeRequest, WipeResult } from '../../adapter.js';
import type { Connection } from '../../connection/connection.js';
import { countEach } from '../../queries/reading.js';
import { emptyUntilDone } from '../../queries/wipe-guards.js';
import { runTogether } from '../batch.js';
import { deleteInTurn } from '../distributed-writes.js';
import { oidArray } from '../relations.js';
import { withAllRowsVisible } from '../row-security.js';
import { alteringSequences } from '../sequences.js';
import { inUndoneSavepoint, withLockTimeout } from '../transaction.js';
import { withTablesLocked } from './locks.js';
import { assertNoOutsideRows, findReach, type Link, type Reach, readLinks, type Target } from './reach.js';
import { withTriggersWatched } from './triggers.js';

/**
 * Counts each table's rows. If a partition is a target too, its rows count for the partition and not for its parent.
 */
async function countRows(connection: Connection, { targets }: Reach): Promise<Record<string, number>> {
  const sources = targets.map(({ id, ownRows, members }) => {
    const below = targets
      .filter((other) => other.id !== id && members.includes(other.id))
      .flatMap((other) => other.members);
    return below.length > 0 ? `${ownRows} where tableoid <> all(${oidArray(below)})` : ownRows;
  });
  const counts = await countEach(connection, sources);
  return Object.fromEntries(targets.map(({ table }, i) => [table.id, counts[i]!]));
}

/** TRUNCATE refuses a table that another points at, even with no rows, and CASCADE would empty that one too. */
function untruncatable({ members, targets }: Reach, links: readonly Link[]): Target[] {
  const found = new Set(links.filter(({ source }) => !members.has(source)).map(({ target }) => target));
  for (const id of found) {
    for (const { source, target } of links) if (source === id) found.add(target);
    for (const target of targets)
      if (target.members.includes(id)) for (const member of target.members) found.add(member);
  }
  return targets.filter(({ id }) => found.has(id));
}

/** In one statement, keys among the tables are checked only once all are empty. */
async function deleteTogether(connection: Connection, { hasCitus }: Reach, targets: readonly Target[]): Promise<void> {
  if (hasCitus)
    return deleteInTurn(
      connection,
      targets.map(({ ownRows }) => ({ sql: `delete from ${ownRows}` })),
    );
  const deletes = targets.map(({ ownRows }, i) => `d${i} as (delete from ${ownRows})`);
  if (deletes.length > 0) await connection.run(`with ${deletes.join(', ')} select 1`);
}

async function withRows(connection: Connection, targets: readonly Target[]): Promise<Target[]> {
  const counts = await countEach(
    connection,
    targets.map(({ ownRows }) => ownRows),
    1,
  );
  return targets.filter((_, i) => counts[i]);
}

/**
 * Restarts the sequences of the emptied tables. Unlike `setval`, a restart is rolled back with the transaction. A
 * sequence is left alone if anything else may have drawn from it: a column of any type, a domain, a view, or a function
 * that names it and is not a trigger of the emptied tables.
 */
async function restartSequences(connection: Connection, { members }: Reach): Promise<void> {
  const emptied = oidArray(members);
  const sequences = await connection.query<{ name: string }>(
    `select s.oid::regclass::text as name from pg_class s, lateral (
        select refobjid from pg_depend
          where classid = 'pg_class'::regclass and objid = s.oid and refclassid = 'pg_class'::regclass and deptype in ('a', 'i')
        union all
        select coalesce(adrelid, 0) from pg_depend left join pg_attrdef d on classid = 'pg_attrdef'::regclass and d.oid = objid
          where refclassid = 'pg_class'::regclass and refobjid = s.oid and deptype = 'n'
      ) as users (id)
      where relkind = 'S' and pg_has_role(relowner, 'usage') group by s.oid, s.relname
      having bool_and(users.id = any(${emptied})) and not exists (
        select from pg_proc p where p.oid >= 16384 and strpos(lower(prosrc), lower(s.relname)) > 0 and prosrc ~* 'nextval'
          and coalesce((select bool_or(tgrelid <> all(${emptied})) from pg_trigger where tgfoid = p.oid), true))`,
  );
  await runTogether(
    connection,
    sequences.map(({ name }) => `alter sequence ${name} restart`),
  );
}

async function empty(connection: Connection, reach: Reach, links: readonly Link[]): Promise<void> {
  const deleted = untruncatable(reach, links);
  const truncated = reach.targets.filter((target) => !deleted.includes(target));
  if (truncated.length > 0) await connection.run(`truncate ${truncated.map(({ ownRows }) => ownRows).join(', ')}`);
  await deleteTogether(connection, reach, deleted);
  await emptyUntilDone(
    () => withRows(connection, reach.targets),
    (targets) => deleteTogether(connection, reach, targets),
  );
}

export async function wipe(connection: Connection, request: WipeRequest): Promise<WipeResult> {
  const { dryRun, lockTimeout } = request;
  const reach = await findReach(connection, request);
  const { left, mayHaveRecords } = reach;
  if (reach.targets.length === 0) return { deleted: {}, left, mayHaveRecords };
  const forced = reach.targets.filter(({ forcesPolicies }) => forcesPolicies).map(({ name }) => name);

  const work = (inner: Connection): Promise<Record<string, number>> =>
    withAllRowsVisible(inner, forced, async () => {
      const links = await readLinks(inner, reach);
      await assertNoOutsideRows(inner, reach, links);
      const counts = await countRows(inner, reach);
      if (dryRun) return counts;
      await withTriggersWatched(inner, reach, () => empty(inner, reach, links));
      await alteringSequences(inner, reach, () => restartSequences(inner, reach));
      return counts;
    });
  const deleted = await (dryRun
    ? inUndoneSavepoint(connection, (inner) => withLockTimeout(inner, lockTimeout, () => work(inner)))
    : withTablesLocked(connection, reach, lockTimeout, work));
  return { deleted, left, mayHaveRecords };
}
