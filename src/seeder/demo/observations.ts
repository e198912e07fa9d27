// What inference is told about a demo's columns: which every row has, and which words none has.
import { mentionedValues } from '../../inference/listed-values.js';
import { observe } from '../../inference/observations.js';
import { isOwnerRole } from '../../meaning/accounts/standing.js';
import { isOwnership } from '../../meaning/keys.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { isDenial, isEverydayWork, saysGone } from '../../meaning/tables/machinery.js';
import { odometerLogOf } from '../../meaning/tables/odometers.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import type { Table } from '../../schema/model.js';
import { History } from './histories.js';
import type { DemoSizes } from './sizes.js';

export function observeForDemo(table: Table, sizes: DemoSizes, tenancy: Tenancy | undefined): void {
  const { names, title, role, roles } = tableMeaningOf(table);
  const isCurrentWork = isEverydayWork(table) && !holdsPeople(table);
  // A tenant has one owner, who is made apart from its other members.
  const hasNoOwners = roles === 'without owners' || table.id === tenancy?.members?.table.id;
  for (const column of table.columns) {
    const words = mentionedValues(column);
    const isUnwanted = (word: string): boolean =>
      saysGone(word) || isDenial(word, words) || (column === role && hasNoOwners && isOwnerRole(word));
    observe(column, { isCurrentWork, ...((words.length > 0 || column === role) && { isUnwanted }) });
  }
  History.of(table, sizes)?.observe((other) => tenancy?.isTenant(other) === true);

  const owners = table.foreignKeys.filter(isOwnership).flatMap(({ columns }) => columns);
  const { current, fuel = [] } = odometerLogOf(table) ?? {};
  for (const column of [...Object.values(names).flat(), title, ...owners, current, ...fuel])
    if (column) observe(column, { isExpected: true });
}
