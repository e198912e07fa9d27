// What emptying a list of tables would reach, according to the catalog.
import type { Table } from '../../../schema/model.js';
import { groupBy } from '../../../support/collections.js';
import type { WipeRequest } from '../../adapter.js';
import type { Connection } from '../../connection/connection.js';
import { assertNonePointsIn, blocked } from '../../queries/wipe-guards.js';
import { HAS_CITUS } from '../citus.js';
import { oidArray, oidsOf, OTHER_KINDS, withPartitions } from '../relations.js';
import { hidesRows } from '../row-security.js';

/** A declared table, or one of its partitions. */
interface Relation {
  /** The declared table's place in the list, from 1. */
  readonly position: number;
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly isDeclared: boolean;
  readonly extension: string | null;
  readonly isSecured: boolean;
  readonly hidesRows: boolean;
  readonly isOwner: boolean;
  /** Describes the database, and so is the same in every row. */
  readonly hasRecords: boolean;
  readonly hasCitus: boolean;
}

/** A table that is to be emptied. */
export interface Target {
  readonly table: Table;
  readonly id: string;
  readonly name: string;
  /** Its name for a statement that must spare the tables that inherit from it. */
  readonly ownRows: string;
  /** Its own oid, and those of its partitions. */
  readonly members: readonly string[];
  /** Whether its policies apply to its owner, which this role then is. */
  readonly forcesPolicies: boolean;
}

/** A foreign key into a target, once for each pair of partitions. */
export interface Link {
  readonly source: string;
  readonly target: string;
  readonly rows: string;
  readonly label: string;
  readonly columns: string;
  readonly hidesRows: boolean;
}

export interface Reach {
  readonly targets: readonly Target[];
  /** The oids of all that is emptied. */
  readonly members: ReadonlySet<string>;
  readonly left: Record<string, string>;
  readonly mayHaveRecords: boolean;
  readonly hasCitus: boolean;
}

async function readRelations(connection: Connection, tables: readonly Table[]): Promise<Relation[]> {
  if (tables.length === 0) return [];
  return connection.query<Relation>(
    `select position::int, c.oid::text as id, c.oid::regclass::text as name, relkind::text as kind, c.oid = listed.id as "isDeclared",
        (select extname::text from pg_depend join pg_extension e on e.oid = refobjid
          where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e') as extension,
        row_security_active(c.oid) as "isSecured", ${hidesRows('c.oid')} as "hidesRows", pg_has_role(relowner, 'usage') as "isOwner",
        (select tables > 0 from (${connection.syntax.records.presence}) as presence) as "hasRecords",
        ${HAS_CITUS} as "hasCitus"
      from unnest(${oidsOf(connection, tables)}) with ordinality as listed (id, position),
        lateral ${withPartitions('listed.id')} as part (id) join pg_class c on c.oid = part.id`,
  );
}

/** Why a relation must keep its rows, if it must. */
function reasonToSpare({ id, kind, extension }: Relation, spared: ReadonlyMap<string, Table>): string | undefined {
  if (spared.has(id)) return `part of "${spared.get(id)!.id}", which stays`;
  return extension ? `part of the extension "${extension}"` : OTHER_KINDS[kind];
}

export async function findReach(connection: Connection, request: WipeRequest): Promise<Reach> {
  const sparedRelations = await readRelations(connection, request.spared);
  const spared = new Map(sparedRelations.map(({ id, position }) => [id, request.spared[position - 1]!]));
  const relations = await readRelations(connection, request.tables);
  const trees = groupBy(relations, ({ position }) => position);
  const targets: Target[] = [];
  const left: Record<string, string> = {};

  for (const [i, table] of request.tables.entries()) {
    const tree = trees.get(i + 1) ?? [];
    const own = tree.find(({ isDeclared }) => isDeclared);
    // The table is missing. Query it, so that the database raises its own error.
    if (!own) await connection.query(`select from ${connection.tableName(table)} limit 0`, [], table);
    if (!own || targets.some(({ id }) => id === own.id)) continue;
    const reason = reasonToSpare(own, spared);
    if (reason) {
      left[table.id] = `it is ${reason}`;
      continue;
    }
    const partition = tree.find((member) => reasonToSpare(member, spared));
    if (partition) {
      const why = spared.has(partition.id) ? 'which stays' : `which is ${reasonToSpare(partition, spared)}`;
      throw blocked(
        `emptying "${table.id}" would empty its partition ${partition.name}, ${why}. Keep "${table.id}" too`,
      );
    }
    if (own.hidesRows && !own.isOwner)
      throw blocked(
        `row-level security may hide rows of "${table.id}" from this role. Connect as its owner, or keep it`,
      );
    const { id, name, kind, isSecured, isOwner } = own;
    const members = tree.map((member) => member.id);
    // A partitioned table has no rows of its own, and refuses ONLY.
    const ownRows = kind === 'p' ? name : `only ${name}`;
    targets.push({ table, id, name, ownRows, members, forcesPolicies: isSecured && isOwner });
  }
  const hasCitus = relations[0]?.hasCitus ?? false;
  const mayHaveRecords = relations[0]?.hasRecords ?? true;
  return { targets, members: new Set(targets.flatMap(({ members }) => members)), left, mayHaveRecords, hasCitus };
}

export function readLinks(connection: Connection, { members }: Reach): Promise<Link[]> {
  return connection.query<Link>(
    `select conrelid::text as source, confrelid::text as target, replace(conrelid::regclass::text, '"', '') as label,
        case relkind when 'p' then '' else 'only ' end || conrelid::regclass::text as rows,
        (select json_agg(attname)::text from pg_attribute where attrelid = conrelid and attnum = any(conkey)) as columns,
        ${hidesRows('conrelid')} as "hidesRows"
      from pg_constraint key join pg_class c on c.oid = conrelid
      where contype = 'f' and confrelid = any(${oidArray(members)})
        and not exists (select from pg_constraint above where above.oid = key.conparentid and above.conrelid <> key.conrelid
          and above.conrelid <> all(${oidArray(members)}) and key.conrelid <> all(${oidArray(members)}))
      order by label, conname`,
  );
}

/** Fails if a row that stays points at one that goes. `ON DELETE` would otherwise change or delete it. */
export async function assertNoOutsideRows(connection: Connection, reach: Reach, links: readonly Link[]): Promise<void> {
  const outside = links.filter(({ source }) => !reach.members.has(source));
  const references = outside.map(({ rows, label, columns, target: id, hidesRows: isHidden }) => {
    const { table: target } = reach.targets.find(({ members }) => members.includes(id))!;
    if (!isHidden) return { rows, label, columns: JSON.parse(columns) as string[], target };
    throw blocked(`"${label}" may point at "${target.id}", and row-level security hides its rows. Keep "${target.id}"`);
  });
  await assertNonePointsIn(connection, references);
}
