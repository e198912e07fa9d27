// The rows of the members table: an owner for every tenant, and colleagues in the large ones.
import type { Database } from '../../database/database.js';
import { type Ancestor, ancestorWith } from '../../factory/parents/ancestor-facts.js';
import { ownerKeysOf } from '../../meaning/keys.js';
import type { Members } from '../../meaning/tenants/tenancy.js';
import { identityOf, isUniqueOver, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row } from '../../schema/model.js';
import type { Context } from '../../values/core/context.js';
import { activeStatus, ownerRole } from '../login/standing.js';

/** Members of each of the large tenants. */
const SIZES = [8, 5, 4, 3, 3];

interface Seat {
  readonly tenant: Ancestor;
  readonly isOwner: boolean;
  /** The person whom the tenant's own row names as its owner. */
  readonly person?: unknown;
}

/** What the login has already made: its tenant, which has an owner, and its own key, which joins no other tenant. */
export interface Owner {
  readonly tenant: Ancestor | undefined;
  keyIn(key: ForeignKey): readonly unknown[] | undefined;
}

export class MemberRows {
  private constructor(
    private readonly members: Members,
    private readonly seats: readonly Seat[],
  ) {}

  /** Undefined if there is nobody to be a member. */
  static async plan(
    database: Database,
    members: Members,
    large: readonly Ancestor[],
    login: Owner | undefined,
    /** For a demo, which has no other tenants than the large ones. */
    sizes?: readonly number[],
  ): Promise<MemberRows | undefined> {
    const { table, toTenant, toPerson } = members;
    const people = await database.count(toPerson.target, SIZES[0]! + 1);
    if (people === 0) return undefined;
    const own = login?.keyIn(toPerson)?.at(-1);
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
        const tenant = ancestorWith(tenants, valuesIn(row, identity));
        const [person] = valuesIn(row, owner);
        owners.set(tenant.text, { tenant, isOwner: true, person: person === own ? undefined : person });
      }
    }
    // A trigger may have given a tenant its owner.
    for await (const page of database.scan(table, toTenant.columns))
      for (const row of page) owners.delete(ancestorWith(tenants, valuesIn(row, toTenant.columns)).text);
    // The large ones come first, in case the people run out.
    const seats = large.flatMap((tenant, i): Seat[] => {
      const isOwned = tenant.text === login?.tenant?.text;
      const first = isOwned ? undefined : owners.get(tenant.text);
      const size = Math.min(
        isOwned || own === undefined ? people : Math.max(1, people - 1),
        sizes ? (sizes[i] ?? 1) : SIZES[i]!,
      );
      owners.delete(tenant.text);
      const others = Array.from({ length: size - 1 }, () => ({ tenant, isOwner: false }));
      return first ? [first, ...others] : others;
    });
    return new MemberRows(members, sizes ? seats : [...seats, ...owners.values()]);
  }

  get count(): number {
    return this.seats.length;
  }

  tenantAt(index: number): Ancestor | undefined {
    return this.seats[index]?.tenant;
  }

  get layer(): Row {
    const { seats, members } = this;
    const person = members.toPerson.columns.at(-1)!;
    const layer: Row = {
      [person.property]: ({ index }: Context) => seats[index]?.person ?? undefined,
    };
    for (const [property, value] of Object.entries({ ...ownerRole(members.table), ...activeStatus(members.table) }))
      layer[property] = ({ index }: Context) => (seats[index]?.isOwner ? value : undefined);
    return layer;
  }
}
