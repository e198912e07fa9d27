// The rows of the members table: an owner for every tenant, and colleagues in the large ones.
import type { Database } from '../../database/database.js';
import { existing } from '../../factory/define/existing.js';
import { type Tenant, tenantWith } from '../../factory/parents/tenants/tenant.js';
import { columnCalled, roleOf } from '../../inference/table-names.js';
import type { Members } from '../../inference/tenancy/tenancy.js';
import { identityOf, isUniqueOver, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { Context } from '../../values/core/context.js';
import { listedValues } from './polymorphic.js';

/** Members of each of the large tenants. */
const SIZES = [8, 5, 4, 3, 3];

interface Seat {
  readonly tenant: Tenant;
  readonly isOwner: boolean;
  /** The person whom the tenant's own row names as its owner. */
  readonly person?: unknown;
}

/** The keys by which a tenant names its owner or its creator, among these people. */
export function ownerKeysOf(tenant: Table, people: Table): ForeignKey[] {
  return tenant.foreignKeys.filter(
    (key) => key.target.id === people.id && /(^|_)(owner|user|creator|created_by|admin)(_|$)/.test(roleOf(key)),
  );
}

/** What makes a member an owner, if the table has a role that furrow can spell. */
export function ownerRole(members: Table): Row {
  const column = columnCalled(members, /^((member|user)_)?role$/);
  if (
    !column ||
    !/^(text|enum)$/.test(column.type.kind) ||
    members.foreignKeys.some(({ columns }) => columns.includes(column))
  )
    return {};
  const listed = listedValues(column);
  const fallback = column.default?.kind === 'constant' ? String(column.default.value) : '';
  const role =
    listed.length > 0
      ? (listed.find((value) => /owner/i.test(value)) ?? listed.find((value) => /admin/i.test(value)))
      : /^[A-Z]+$/.test(fallback)
        ? 'OWNER'
        : 'owner';
  if (role === undefined || role.length > (column.type.length ?? Infinity)) return {};
  return { [column.property]: column.type.dimensions.length > 0 ? [role] : role };
}

export class MemberRows {
  private constructor(
    private readonly members: Members,
    private readonly seats: readonly Seat[],
  ) {}

  /** `owned` is a tenant that has its owner already. Nothing if there is nobody to be a member. */
  static async plan(
    database: Database,
    members: Members,
    large: readonly Tenant[],
    owned: Tenant | undefined,
  ): Promise<MemberRows | undefined> {
    const { table, toTenant, toPerson } = members;
    const people = await database.count(toPerson.target, SIZES[0]);
    if (people === 0) return undefined;
    const tenants = toTenant.target;
    const identity = identityOf(tenants);
    const mayRepeat = toPerson.columns.length === 1 && !isUniqueOver(table, toPerson.columns);
    const ownerKey = ownerKeysOf(tenants, toPerson.target).find(
      ({ targetColumns }) => targetColumns[0] === toPerson.targetColumns[0],
    );
    const owner: Column[] = mayRepeat && ownerKey ? [ownerKey.columns[0]!] : [];

    const owners = new Map<string, Seat>();
    for await (const page of database.scan(tenants, [...identity, ...owner])) {
      for (const row of page) {
        const tenant = tenantWith(tenants, valuesIn(row, identity));
        owners.set(tenant.text, { tenant, isOwner: true, person: valuesIn(row, owner)[0] });
      }
    }
    // The large ones come first, in case the people run out.
    const seats = large.flatMap((tenant, i): Seat[] => {
      const first = tenant.text === owned?.text ? undefined : owners.get(tenant.text);
      owners.delete(tenant.text);
      const others = Array.from({ length: Math.min(people, SIZES[i]!) - 1 }, () => ({ tenant, isOwner: false }));
      return first ? [first, ...others] : others;
    });
    return new MemberRows(members, [...seats, ...owners.values()]);
  }

  get count(): number {
    return this.seats.length;
  }

  tenantAt(index: number): Tenant | undefined {
    return this.seats[index]?.tenant;
  }

  get layer(): Row {
    const { seats, members } = this;
    const anyone = existing();
    const person = members.toPerson.columns.at(-1)!;
    const layer: Row = { [person.property]: ({ index }: Context) => seats[index]?.person ?? anyone };
    for (const [property, role] of Object.entries(ownerRole(members.table)))
      layer[property] = ({ index }: Context) => (seats[index]?.isOwner ? role : undefined);
    return layer;
  }
}
