// The login's role, where roles are rows.
import type { Database } from '../../database/database.js';
import { type Ancestor, ancestorWith } from '../../factory/parents/ancestor-facts.js';
import { roleNamesOf } from '../../meaning/accounts/standing.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { POWERS } from '../../meaning/words.js';
import { isSelfReference, valuesIn } from '../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';

export const roleKeysOf = ({ foreignKeys }: Table): ForeignKey[] =>
  foreignKeys.filter((key) => !isSelfReference(key) && tableMeaningOf(key.target).purpose === 'roles');

export async function highestStoredRoles(
  database: Database,
  table: Table,
  tenancy: Tenancy | undefined,
  tenant: Ancestor | undefined,
  /** The names to look for, the best first. */
  powers: readonly RegExp[] = POWERS,
): Promise<Row> {
  const values: Row = {};
  for (const key of roleKeysOf(table))
    Object.assign(values, await highestStoredRole(database, key, tenancy, tenant, powers));
  return values;
}

/** The values by which the key points at the most powerful role that the tenant may use, if a name tells which that is. */
async function highestStoredRole(
  database: Database,
  { columns, target, targetColumns }: ForeignKey,
  tenancy: Tenancy | undefined,
  tenant: Ancestor | undefined,
  powers: readonly RegExp[],
): Promise<Row> {
  const names = roleNamesOf(target).map(({ column }) => column);
  const toTenant = tenancy?.directKeyOf(target);
  const isUsable = (row: Row): boolean => {
    const key = valuesIn(row, toTenant?.columns ?? []);
    return !toTenant || key.includes(null) || ancestorWith(toTenant.target, key).text === tenant?.text;
  };
  let best: { row: Row; power: number } | undefined;
  const wanted = [...new Set([...targetColumns, ...names, ...(toTenant?.columns ?? [])])];
  for await (const page of database.scan(target, wanted)) {
    for (const row of page.filter(isUsable)) {
      const power = powers.findIndex((pattern) => valuesIn(row, names).some((name) => pattern.test(String(name))));
      if (power >= 0 && power < (best?.power ?? Infinity)) best = { row, power };
    }
  }
  const values = best && valuesIn(best.row, targetColumns);
  return values ? Object.fromEntries(columns.map(({ property }, i) => [property, values[i]])) : {};
}
