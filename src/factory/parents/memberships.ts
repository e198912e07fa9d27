// Who belongs to which tenant. A member who has left belongs to none.
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Roster } from '../../meaning/tenants/tenancy.js';
import { valuesIn } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { distinct, groupBy } from '../../support/collections.js';
import { type Ancestor, ancestorWith } from './ancestor-facts.js';
import type { Entries, Pool } from './pool.js';
import { type Key, keyText, type Question, type Store } from './store.js';

/** Each method may pause. */
export class Memberships {
  private readonly people: Question<Key[]>;
  private readonly tenants: Question<Key[]>;
  /** Keyed by a result of `peopleOf`, so an entry lasts only as long as the store keeps that result. */
  private readonly found = new WeakMap<readonly Key[], { pool: Pool; size: number; entries: number[] }>();
  private widest = 0;

  constructor(
    private readonly store: Store,
    private readonly tenant: Table,
    private readonly roster: Roster,
  ) {
    this.people = this.question('people', roster.tenantColumns, roster.toPerson.columns);
    this.tenants = this.question('tenants', roster.toPerson.columns, roster.tenantColumns);
  }

  /** `others` are tenants that will be asked about next. */
  peopleOf(tenant: Ancestor, others?: readonly (Ancestor | null)[]): readonly Key[] {
    return this.store.ask(
      this.people,
      tenant.key,
      others && (() => distinct(others).flatMap((one) => (one ? [one.key] : []))),
    );
  }

  tenantsOf(person: Key): Ancestor[] {
    return this.store.ask(this.tenants, person).map((key) => ancestorWith(this.tenant, key));
  }

  /** The entries of a pool of people who are members of the tenant. */
  entriesOf(tenant: Ancestor, pool: Pool): Entries {
    const people = this.peopleOf(tenant);
    let found = this.found.get(people);
    if (found?.pool !== pool || found.size !== pool.size) {
      const entries = distinct(people.flatMap((person) => pool.matching(person).entries)).sort((a, b) => a - b);
      this.found.set(people, (found = { pool, size: pool.size, entries }));
      this.widest = Math.max(this.widest, entries.length);
    }
    return { entries: found.entries, widest: this.widest };
  }

  /** For each key in `by`: the values of `wanted` in the current memberships that have it, in a stable order. */
  private question(name: string, by: readonly Column[], wanted: readonly Column[]): Question<Key[]> {
    const { table } = this.roster;
    const departures = table === this.tenant ? [] : tableMeaningOf(table).departures;
    const hasLeft = (row: Row): boolean => valuesIn(row, departures).some(Boolean);
    const read = async (keys: readonly Key[]): Promise<Key[][]> => {
      const rows = await this.store.database.findRows(by, keys, [...wanted, ...departures]);
      const current = rows.filter((row) => !hasLeft(row) && !valuesIn(row, wanted).includes(null));
      const sorted = current
        .map((row) => ({ row, text: keyText(wanted, valuesIn(row, wanted)) }))
        .sort((a, b) => (a.text < b.text ? -1 : 1));
      const groups = groupBy(sorted, ({ row }) => keyText(by, valuesIn(row, by)));
      return keys.map((key) => groups.get(keyText(by, key))?.map(({ row }) => valuesIn(row, wanted)) ?? []);
    };
    return { name, columns: by, read };
  }
}
