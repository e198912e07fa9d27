import type { Database } from '../../database/database.js';
import { type Tenant, tenantWith } from '../../factory/parents/tenants/tenant.js';
import type { Members } from '../../inference/tenancy/tenancy.js';
import { valuesIn } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { entry } from '../../support/collections.js';

/** The tenant that the person is in already, as by a trigger, or else the one with most members. */
export async function storedTenant(
  database: Database,
  { table, toTenant }: Members,
  person: Map<Column, unknown>,
): Promise<Tenant | undefined> {
  const tenantOf = (row: Row): Tenant => tenantWith(toTenant.target, valuesIn(row, toTenant.columns));
  const [own] = person.size > 0 ? await database.firstRows(table, { values: person }, 1) : [];
  if (own) return tenantOf(own);
  const sizes = new Map<string, { tenant: Tenant; size: number }>();
  for await (const page of database.scan(table, toTenant.columns))
    for (const tenant of page.map(tenantOf)) entry(sizes, tenant.text, () => ({ tenant, size: 0 })).size++;
  return [...sizes.values()].sort((a, b) => b.size - a.size)[0]?.tenant;
}
