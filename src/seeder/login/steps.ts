// Where in a fill the login's rows are made.
import type { Database } from '../../database/database.js';
import { profileKeyOf, type Scheme } from '../../meaning/accounts/schemes.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { isSelfReference } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import type { Step } from '../run.js';

type Work = (database: Database, table: Table) => Promise<void>;

/**
 * Adds the login's steps. Each of its rows comes before the others of that table, and counts towards that table's rows.
 */
export function withLoginSteps(
  steps: readonly Step[],
  scheme: Scheme,
  tenancy: Tenancy | undefined,
  add: Record<'account' | 'profile' | 'tenant' | 'membership', Work>,
): Step[] {
  const step = (table: Table, work: Work): Step => ({
    name: `${table.id} (login)`,
    tables: [table],
    when: 'always',
    environments: undefined,
    total: undefined,
    isEssential: true,
    perform: (database) => work(database, table),
  });
  const account = step(scheme.users, add.account);
  // The account goes first where it can, since a sign-up trigger may make its tenant.
  const isFirst = scheme.users.foreignKeys.every(isSelfReference);
  const before = (table: Table): Step[] => {
    if (table.id === scheme.users.id) return isFirst ? [] : [account];
    if (holdsPeople(table) && profileKeyOf(table, scheme.users)) return [step(table, add.profile)];
    if (!tenancy || tenancy.isPersonal) return [];
    if (tenancy.isTenant(table)) return [step(table, add.tenant)];
    return table.id === tenancy.members?.table.id ? [step(table, add.membership)] : [];
  };
  const all = steps.flatMap((one) => [...before(one.tables[0]!), one]);
  if (!all.includes(account)) all.unshift(account);
  // `only` may have left out the members table, without which the login would not belong to its tenant.
  const members = tenancy?.members;
  const positionOf = ({ id }: Table): number => all.findLastIndex(({ tables }) => tables[0]!.id === id);
  if (members && positionOf(members.table) < 0 && positionOf(tenancy.tenant) >= 0) {
    const last = Math.max(positionOf(tenancy.tenant), positionOf(members.toPerson.target));
    all.splice(last + 1, 0, ...before(members.table));
  }
  return all;
}
