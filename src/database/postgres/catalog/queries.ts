// The catalog as rows. Each query takes SQL for the array of the relations' oids, and returns lists as JSON text,
// which every driver reads alike.
import { quoteText } from '../../../schema/internals.js';
import { HAS_CITUS } from '../citus.js';
import { withPartitions } from '../relations.js';

/**
 * Only the newest partitions count: rows are wanted there, and a CHECK over thousands of them would be slow to meet.
 */
const MOST_PARTITIONS = 60;

/** The schemas on the search path, the named ones, and those that keys lead to from there. */
export function schemasQuery(named: readonly string[]): string {
  return `with recursive wanted (id) as (
      select oid from pg_namespace where nspname <> 'pg_catalog'
        and (nspname = any(current_schemas(true)) or nspname::text = any(array[${named.map(quoteText).join(', ')}]::text[]))
      union
      select relnamespace from wanted join pg_constraint on connamespace = wanted.id join pg_class c on c.oid = confrelid
    ) select id::text, (select nspname::text from pg_namespace where oid = id) as name from wanted`;
}

export const relationsIn = (schemas: string): string =>
  `(array(select oid from pg_class where relnamespace = any(${schemas}) and relkind in ('r', 'p', 'v', 'm', 'f')) || 0::oid)`;

export interface RelationRow {
  id: string;
  schema: string;
  name: string;
  kind: string;
  isVisible: boolean;
  isPartition: boolean;
  hasChildren: boolean;
  extension: string | null;
  hasRules: boolean;
  isSecured: boolean;
  isReadable: boolean;
  hasExclusion: boolean;
  /** The ids of its partitions at any depth, separated by commas. */
  partitions: string | null;
  /** Of the insert triggers that are enabled, its partitions' too. */
  triggerCode: string | null;
  /** Pairs of a constraint's name and its code, for those of them that wait for the commit. */
  deferredTriggers: string | null;
  hasBeforeTrigger: boolean | null;
  bounds: string | null;
  hasCitus: boolean;
}

// The low bits of tgtype are "for each row" (1), "before" (2) and "insert" (4).
export const relationsQuery = (oids: string): string => `
  select c.oid::text as id, nspname::text as schema, relname::text as name, relkind::text as kind,
    pg_table_is_visible(c.oid) as "isVisible", relispartition as "isPartition", relhasrules as "hasRules", relhassubclass as "hasChildren",
    row_security_active(c.oid) as "isSecured", triggers.code as "triggerCode", triggers.before as "hasBeforeTrigger",
    triggers.deferred as "deferredTriggers",
    (select extname::text from pg_depend join pg_extension e on e.oid = refobjid
      where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e') as extension,
    has_schema_privilege(n.oid, 'usage') and has_any_column_privilege(c.oid, 'select') as "isReadable",
    exists (select from pg_constraint where conrelid = c.oid and contype = 'x') as "hasExclusion", ${HAS_CITUS} as "hasCitus",
    case relkind when 'p' then (select string_agg(relid::oid::text, ',') from pg_partition_tree(c.oid) where level > 0) end as partitions,
    case when relkind = 'p' or relispartition then (
      select string_agg('(' || bound || ')', ' or ') from (
        select pg_get_partition_constraintdef(leaf.oid) as bound from pg_partition_tree(c.oid) join pg_class leaf on leaf.oid = relid
          where isleaf order by leaf.oid desc limit ${MOST_PARTITIONS}) as bounds
      having bool_and(bound is not null and bound !~ 'satisfies_hash_partition') and (relispartition
        or not exists (select from pg_partitioned_table where partrelid = c.oid and partdefid <> 0))) end as bounds
  from pg_class c join pg_namespace n on n.oid = relnamespace, lateral (
    select string_agg(distinct prosrc, ' ') as code, bool_or(tgtype & 3 = 3) as before,
        (json_agg(json_build_array(format('%I.%I', nspname, tgname), prosrc)) filter (where tginitdeferred and tgrelid = c.oid))::text as deferred
      from pg_trigger join pg_proc p on p.oid = tgfoid
      where not tgisinternal and tgenabled <> 'D' and tgtype & 4 = 4
        and tgrelid = any(case relkind when 'p' then array${withPartitions('c.oid')} else array[c.oid] end)
  ) as triggers
  where c.oid = any(${oids}) order by nspname, relname`;

export interface ColumnRow {
  relation: string;
  name: string;
  type: string;
  dimensions: number;
  values: string | null;
  notNull: boolean;
  expression: string | null;
  isIdentity: boolean;
  isGenerated: boolean;
  /**
   * For each domain CHECK: its name, its SQL with VALUE for the column, and whether VALUE means each array element
   * instead.
   */
  domainChecks: string | null;
}

// A type is followed down through its domains and its array, to the plain type of one element.
export const columnsQuery = (oids: string): string => `
  with recursive steps (start, depth, id, modifier, dimensions, required, fallback, domains, elements) as (
    select distinct atttypid, 0, atttypid, -1, 0, false, null::text collate "C", '{}'::oid[], '{}'::oid[] from pg_attribute
      where attrelid = any(${oids}) and attnum > 0 and not attisdropped
    union all
    select start, depth + 1, case typtype when 'd' then typbasetype else typelem end, greatest(modifier, typtypmod),
        dimensions + (typtype <> 'd')::int, required or (typnotnull and dimensions = 0),
        coalesce(fallback, case dimensions when 0 then typdefault end), case when typtype = 'd' and dimensions = 0 then domains || t.oid else domains end,
        case when typtype = 'd' and dimensions > 0 then elements || t.oid else elements end
      from steps join pg_type t on t.oid = steps.id where typtype = 'd' or (typcategory = 'A' and typlen = -1 and typelem <> 0)
  ), types as materialized (
    select distinct on (start) *, (select json_agg(enumlabel order by enumsortorder)::text from pg_enum where enumtypid = id) as labels,
      (select json_agg(json_build_array(conname, pg_get_expr(conbin, 0), contypid = any(elements)))::text from pg_constraint
        where contypid = any(domains || elements) and contype = 'c') as checks
    from steps order by start, depth desc
  )
  select attrelid::text as relation, attname::text as name, format_type(types.id, greatest(atttypmod, modifier)) as type, dimensions,
    labels as "values", attnotnull or required as "notNull", coalesce(pg_get_expr(adbin, adrelid), fallback) as expression,
    attidentity <> '' as "isIdentity", attgenerated <> '' as "isGenerated", checks as "domainChecks"
  from pg_attribute join types on start = atttypid left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = any(${oids}) and attnum > 0 and not attisdropped order by attrelid, attnum`;

export interface ConstraintRow {
  relation: string;
  name: string;
  check: string | null;
  target: string;
  columns: string | null;
  targetColumns: string | null;
  qualifiedName: string;
  isDeferrable: boolean;
  isDeferred: boolean;
  onDelete: string;
}

const namesOf = (relation: string, numbers: string): string => `
  (select json_agg(attname order by position)::text from unnest(${numbers}) with ordinality as key (number, position)
    join pg_attribute on attrelid = ${relation} and attnum = number)`;

// A key to a partitioned table has a copy for each of its partitions, which is left out.
export const constraintsQuery = (oids: string): string => `
  select conrelid::text as relation, conname::text as name, pg_get_expr(conbin, conrelid) as "check", confrelid::text as target,
    case contype when 'f' then ${namesOf('conrelid', 'conkey')} end as columns, ${namesOf('confrelid', 'confkey')} as "targetColumns",
    format('%s.%I', connamespace::regnamespace, conname) as "qualifiedName", condeferrable as "isDeferrable", condeferred as "isDeferred",
    confdeltype::text as "onDelete"
  from pg_constraint own where conrelid = any(${oids}) and conrelid <> 0 and contype in ('c', 'f')
    and not exists (select from pg_constraint above where above.oid = own.conparentid and above.confrelid <> own.confrelid)
  order by conrelid, own.oid`;

export interface KeyRow {
  relation: string;
  name: string;
  parts: string;
  where: string | null;
  nullsCollide: boolean;
  isPrimary: boolean;
  failsInsert: boolean;
}

// `indnullsnotdistinct` came with Postgres 15.
export const keysQuery = (oids: string): string => `
  select indrelid::text as relation, relname::text as name, pg_get_expr(indpred, indrelid) as "where", indisprimary as "isPrimary",
    coalesce((to_jsonb(i) ->> 'indnullsnotdistinct')::boolean, false) as "nullsCollide", indimmediate as "failsInsert",
    (select json_agg(json_strip_nulls(json_build_object(
        'column', (select attname from pg_attribute where attrelid = indrelid and attnum = indkey[n - 1] and attnum > 0),
        'sql', case indkey[n - 1] when 0 then pg_get_indexdef(indexrelid, n, false) end,
        'collation', (select oid::regcollation::text from pg_collation where oid = indcollation[n - 1] and not collisdeterministic)
      )) order by n)::text from generate_series(1, indnkeyatts) as n) as parts
  from pg_index i join pg_class c on c.oid = indexrelid
  where indrelid = any(${oids}) and indisunique and indisready and not indisexclusion order by indrelid, not indisprimary, indexrelid`;
