// What the database already has of the login's rows.
import type { Database } from '../../database/database.js';
import { type Ancestor, ancestorWith } from '../../factory/parents/ancestor-facts.js';
import type { Members } from '../../meaning/tenants/tenancy.js';
import { identityOf, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row } from '../../schema/model.js';
import { distinct, entry } from '../../support/collections.js';

const comparable = (address: unknown): string => String(address).trim().normalize('NFKC').toLowerCase();

/** The account with this address or name, in any case. It is compared here, since SQLite's `lower` knows only ASCII. */
export async function storedAccount(database: Database, column: Column, name: string): Promise<Row | undefined> {
  const wanted = comparable(name);
  const first = (spelling: unknown): Promise<Row[]> =>
    database.firstRows(column.table, { values: new Map([[column, spelling]]) }, 1);
  const [exact] = await first(name);
  if (exact) return exact;
  const identity = identityOf(column.table);
  for await (const page of database.scan(column.table, distinct([column, ...identity]))) {
    const found = page.find((row) => comparable(row[column.property]) === wanted);
    if (found) return (await first(found[column.property]))[0] ?? found;
  }
  return undefined;
}

const tenantIn = ({ toTenant }: Members, row: Row): Ancestor =>
  ancestorWith(toTenant.target, valuesIn(row, toTenant.columns));

export function tenantNamedBy({ columns, target }: ForeignKey, person: Row): Ancestor | undefined {
  const key = valuesIn(person, columns);
  return key.includes(null) ? undefined : ancestorWith(target, key);
}

/** The tenant that the person is in already, as by a trigger. */
export async function tenantOfMember(
  database: Database,
  members: Members,
  person: Map<Column, unknown>,
): Promise<Ancestor | undefined> {
  const [own] = person.size > 0 ? await database.firstRows(members.table, { values: person }, 1) : [];
  return own && tenantIn(members, own);
}

export async function tenantWithMostMembers(database: Database, members: Members): Promise<Ancestor | undefined> {
  const sizes = new Map<string, { tenant: Ancestor; size: number }>();
  for await (const page of database.scan(members.table, members.toTenant.columns))
    for (const tenant of page.map((row) => tenantIn(members, row)))
      entry(sizes, tenant.text, () => ({ tenant, size: 0 })).size++;
  return [...sizes.values()].sort((a, b) => b.size - a.size)[0]?.tenant;
}
