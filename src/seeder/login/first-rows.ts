// Tables in which one row decides what the login may do: its subscription, and its role where roles are rows.
import type { Database } from '../../database/database.js';
import { type Tenant, tenantWith } from '../../factory/parents/tenants/tenant.js';
import { columnCalled, endsIn, holdsPeople, singularOf, typeColumnOf } from '../../inference/table-names.js';
import type { Tenancy } from '../../inference/tenancy/tenancy.js';
import { wordsOf } from '../../meaning/names.js';
import { isSelfReference, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { idFitting } from '../filling/guessed-links.js';
import type { OwnRows } from './own-rows.js';

/** The names of roles, the most powerful first. */
const POWERS = [/^owner$/i, /owner/i, /^super[ _-]?(admin|user)/i, /^admin(istrator)?$/i, /admin/i];
const ROLE_NAME = /^(role_)?(name|title|label|slug|key|code)$|^role$/;

export const holdsSubscriptions = (table: Table): boolean =>
  endsIn(table, ['subscription']) &&
  columnCalled(table, /(^|_)(status|state|plan|price|tier|period)(_|$)/) !== undefined;

const isPersonOrMember = (table: Table): boolean => holdsPeople(table) || endsIn(table, ['member', 'membership']);

/** Whether each row gives somebody a role, as those of `user_roles` do. */
export const grantsRoles = (table: Table): boolean =>
  /(^|_)(users?|members?|profiles?)_(to_|on_)?role$|(^|_)role_(user|member|assignment)$/.test(singularOf(table)) &&
  table.foreignKeys.some(({ target }) => isPersonOrMember(target));

export const definesRoles = (table: Table): boolean => endsIn(table, ['role']) && !grantsRoles(table);

export const roleNamesOf = (roles: Table): Column[] =>
  roles.columns.filter((column) => ROLE_NAME.test(wordsOf(column)) && /^(text|enum)$/.test(column.type.kind));

/** Whether each row puts a person in a group, such as a project or a team within the tenant. */
export const joinsGroups = (table: Table): boolean =>
  endsIn(table, ['member', 'membership']) &&
  !holdsPeople(table) &&
  table.foreignKeys.some(({ target }) => holdsPeople(target));

/** Better Auth's subscriptions have an organization's id or a user's in `reference_id`, which is no foreign key. */
export function looseSubscriber(
  table: Table,
  own: readonly OwnRows[],
  [tenant, users]: readonly [Table | undefined, Table],
): Map<Column, unknown> {
  const column = columnCalled(table, /^reference_id$/);
  const target = tenant && endsIn(tenant, ['organization']) ? tenant : users;
  const id = column && !typeColumnOf(column) && table.foreignKeys.length === 0 && idFitting(column, target);
  const rows = own.find((some) => some.has(target));
  return id && rows ? rows.pointing([{ columns: [column], target, targetColumns: [id] }]) : new Map();
}

export async function highestStoredRoles(
  database: Database,
  table: Table,
  tenancy: Tenancy | undefined,
  tenant: Tenant | undefined,
): Promise<Row> {
  const values: Row = {};
  for (const key of table.foreignKeys.filter((one) => !isSelfReference(one) && definesRoles(one.target)))
    Object.assign(values, await highestStoredRole(database, key, tenancy, tenant));
  return values;
}

/** The values by which the key points at the most powerful role that the tenant may use, if a name tells which that is. */
async function highestStoredRole(
  database: Database,
  { columns, target, targetColumns }: ForeignKey,
  tenancy: Tenancy | undefined,
  tenant: Tenant | undefined,
): Promise<Row> {
  const names = roleNamesOf(target);
  const toTenant = tenancy?.directKeyOf(target);
  const isUsable = (row: Row): boolean => {
    const key = valuesIn(row, toTenant?.columns ?? []);
    return !toTenant || key.includes(null) || tenantWith(toTenant.target, key).text === tenant?.text;
  };
  let best: { row: Row; power: number } | undefined;
  const wanted = [...new Set([...targetColumns, ...names, ...(toTenant?.columns ?? [])])];
  for await (const page of database.scan(target, wanted)) {
    for (const row of page.filter(isUsable)) {
      const power = POWERS.findIndex((pattern) => valuesIn(row, names).some((name) => pattern.test(String(name))));
      if (power >= 0 && power < (best?.power ?? Infinity)) best = { row, power };
    }
  }
  const values = best && valuesIn(best.row, targetColumns);
  return values ? Object.fromEntries(columns.map(({ property }, i) => [property, values[i]])) : {};
}
