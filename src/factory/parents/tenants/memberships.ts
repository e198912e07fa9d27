import type { Database } from '../../../database/database.js';
import { tableMeaningOf } from '../../../meaning/meaning.js';
import type { Members } from '../../../meaning/tenants/tenancy.js';
import { valuesIn } from '../../../schema/keys.js';
import type { Column, Row } from '../../../schema/model.js';
import { entry, groupBy } from '../../../support/collections.js';
import type { Draft } from '../../row/draft.js';
import { pause } from '../../row/pause.js';
import { type Key, keyText, type Lookups } from '../ancestry/lookups.js';
import type { ParentMemory } from '../parent-memory.js';
import type { Among } from '../picker.js';
import { Pool } from '../pool.js';
import { type Tenant, tenantWith } from './tenant.js';

/** A call of this many rows reads every membership, and a smaller one those of the tenants that it meets. */
const MANY_ROWS = 50;

interface Known {
  readonly pool: Pool;
  readonly byTenant: Map<string, number[]>;
  widest: number;
  isWhole: boolean;
}

/** Who belongs to which tenant, as far as one call has needed to know. */
export class Memberships {
  private readonly known: Known;
  /** For `within`: the entries so far, and how many members they stand for. */
  private readonly found = new WeakMap<Pool, Map<string, { entries: number[]; members: number }>>();
  private readonly columns: readonly Column[];
  private readonly departures: readonly Column[];

  constructor(
    private readonly database: Database,
    private readonly members: Members,
    private readonly lookups: Lookups,
    memory: ParentMemory,
    private readonly expected: () => number,
  ) {
    this.known = memory.keep(members.table, 'memberships', () => ({
      pool: new Pool(members.toPerson.targetColumns),
      byTenant: new Map(),
      widest: 0,
      isWhole: false,
    }));
    this.departures = tableMeaningOf(members.table).departures;
    this.columns = [...members.toTenant.columns, ...members.toPerson.columns, ...this.departures];
  }

  /** An entry for each membership, with its person's key. */
  get pool(): Pool {
    return this.known.pool;
  }

  /** The entries of a tenant's members. May pause. */
  of({ text, key }: Tenant): Among {
    const isKnown = this.known.isWhole || this.known.byTenant.has(text);
    if (!isKnown) pause(() => (this.expected() >= MANY_ROWS ? this.readAll() : this.readOne(text, key)));
    return { entries: this.known.byTenant.get(text) ?? [], widest: this.known.widest };
  }

  /** The entries of a pool of people who are members of the tenant. May pause. */
  within(people: Pool, tenant: Tenant): Among {
    const { entries, widest } = this.of(tenant);
    const byTenant = entry(this.found, people, () => new Map());
    const found = entry(byTenant, tenant.text, () => ({ entries: [], members: 0 }));
    for (; found.members < entries.length; found.members++)
      found.entries.push(...people.matching(this.pool.key(entries[found.members]!)).entries);
    return { entries: found.entries, widest };
  }

  /** Whether the table is known to be empty. */
  get areNone(): boolean {
    return this.known.isWhole && this.pool.size === 0;
  }

  /** May pause. */
  tenantsOf(person: Key): readonly Tenant[] {
    return this.lookups.ask(this.readTenants, this.members.toPerson.columns, person);
  }

  noteWritten(wave: readonly Draft[]): void {
    const { table } = wave[0]!;
    if (table.id !== this.members.table.id) return;
    for (const draft of wave.filter(({ isSkipped }) => !isSkipped)) {
      const values = draft.valuesOf(this.columns);
      const row = Object.fromEntries(this.columns.map(({ property }, i) => [property, values[i]]));
      if (this.known.isWhole || this.known.byTenant.has(this.tenantIn(row))) this.add(row);
    }
  }

  private tenantIn(row: Row): string {
    const { columns, targetColumns } = this.members.toTenant;
    return keyText(targetColumns, valuesIn(row, columns));
  }

  private add(row: Row): void {
    const { pool } = this;
    if (valuesIn(row, this.departures).some(Boolean)) return;
    const at = pool.size;
    pool.add(valuesIn(row, this.members.toPerson.columns));
    if (pool.size > at)
      this.known.widest = Math.max(
        this.known.widest,
        entry(this.known.byTenant, this.tenantIn(row), () => []).push(at),
      );
  }

  private async readAll(): Promise<void> {
    this.known.byTenant.clear();
    for await (const page of this.database.scan(this.members.table, this.columns))
      for (const row of page) this.add(row);
    this.known.isWhole = true;
  }

  private async readOne(text: string, key: Key): Promise<void> {
    const { database, members } = this;
    const values = new Map(members.toTenant.columns.map((column, i) => [column, key[i]]));
    this.known.byTenant.set(text, []);
    for await (const page of database.scan(members.table, this.columns, { values }))
      for (const row of page) this.add(row);
    this.known.isWhole =
      this.pool.size === 0 && this.known.byTenant.size === 1 && !(await database.hasRows(members.table));
  }

  private readonly readTenants = async (people: readonly Key[]): Promise<Tenant[][]> => {
    const { columns } = this.members.toPerson;
    const rows = await this.database.findRows(columns, people, this.columns);
    const byPerson = groupBy(rows, (row) => keyText(columns, valuesIn(row, columns)));
    const { toTenant } = this.members;
    return people.map((person) =>
      (byPerson.get(keyText(columns, person)) ?? [])
        .map((row) => tenantWith(toTenant.target, valuesIn(row, toTenant.columns)))
        .sort((a, b) => (a.text < b.text ? -1 : 1)),
    );
  };
}
