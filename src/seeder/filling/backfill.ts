// An optional key that closes a cycle cannot be set before its parents exist, so `fill` sets it last. It also sets a
// person's current tenant last.
import type { Database } from '../../database/database.js';
import { ancestorFact } from '../../factory/parents/ancestor-facts.js';
import { Store } from '../../factory/parents/store.js';
import { inferenceFor } from '../../inference/inference.js';
import { textOfRow } from '../../inference/sql-value.js';
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import type { Members } from '../../meaning/tenants/tenancy.js';
import { identityOf, isRequired, isUniqueOver, propertiesOf, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row } from '../../schema/model.js';
import { distinct, groupBy } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import { updateWhatPasses } from '../listed/partial-update.js';

/** Whether the key is one such as `users.current_team_id`, which has to name a tenant that the person is a member of. */
export function namesOwnTenant(key: ForeignKey, members: Members | undefined): members is Members {
  return (
    members?.toPerson.target.id === key.table.id &&
    members.toTenant.target.id === key.target.id &&
    key.columns.length === 1 &&
    propertiesOf(key.targetColumns) === propertiesOf(members.toTenant.targetColumns)
  );
}

export async function backfill(database: Database, key: ForeignKey, hierarchy: Hierarchy, scope: Scope): Promise<void> {
  const { table } = key;
  const { tenancy } = hierarchy;
  const members = tenancy?.members;
  // A membership stands for its tenant.
  const [target, targetColumns] = namesOwnTenant(key, members)
    ? [members.table, members.toTenant.columns]
    : [key.target, key.targetColumns];
  const identity = identityOf(table);
  const optional = key.columns.filter((column) => !column.notNull);
  if (identity.length === 0) return;

  // An album's cover is one of its own photos: a parent that points back is the only believable one.
  const backs =
    target === members?.table && target !== key.target
      ? [members.toPerson]
      : target.foreignKeys.filter((other) => other.target === table);
  const back = backs.find(isRequired) ?? backs[0];
  const bound = key.columns.flatMap((column, i) => (column.notNull ? [i] : []));
  const ownSide = [...bound.map((i) => key.columns[i]!), ...(back?.targetColumns ?? [])];
  const parentSide = [...bound.map((i) => targetColumns[i]!), ...(back?.columns ?? [])];

  const parents: Row[] = [];
  for await (const page of database.scan(target, distinct([...targetColumns, ...parentSide])))
    for (const row of page) parents.push(row);
  const tenantsOf = async (columns: readonly Column[], rows: readonly Row[]): Promise<(string | undefined)[]> => {
    if (back || !tenancy?.binds(key)) return [];
    const toRows = { ...key, target: columns[0]!.table, targetColumns: columns };
    const tenants = await ancestorFact(new Store(database, () => 0), hierarchy, tenancy.tenant, () => undefined).read(
      toRows,
      rows.map((row) => valuesIn(row, columns)),
    );
    return tenants.map((tenant) => tenant?.text);
  };
  const parentTenants = await tenantsOf(targetColumns, parents);
  const candidates = groupBy(parents.keys(), (i) => `${textOfRow(parents[i]!, parentSide)} ${parentTenants[i]}`);
  const isOneToOne = isUniqueOver(table, key.columns);
  const { random } = scope;
  const stream = scope.streamId(table.id, optional[0]!.property);
  let position = 0;

  for await (const page of database.scan(table, distinct([...identity, ...key.columns, ...ownSide]))) {
    const tenants = await tenantsOf(identity, page);
    const updates = page.flatMap((row, i) => {
      random.seek(stream, ++position);
      const fitting = candidates.get(`${textOfRow(row, ownSide)} ${tenants[i]}`);
      const isWanted =
        optional.every((column) => row[column.property] === null) && random.chance(inferenceFor(optional[0]!).presence);
      const parent = isWanted && fitting && parents[(isOneToOne ? fitting.pop() : random.pick(fitting)) ?? -1];
      return parent
        ? [
            {
              ...row,
              ...Object.fromEntries(
                key.columns.map((column, i) => [column.property, parent[targetColumns[i]!.property]]),
              ),
            },
          ]
        : [];
    });
    // Let the database decide: a row that a CHECK or a unique key refuses stays as it was.
    await updateWhatPasses(database, { key: identity, columns: optional, touch: false }, updates);
  }
}
