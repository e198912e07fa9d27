import type { Database } from '../../../database/database.js';
import { assertTenantNames, tenancyOf } from '../../../meaning/tenants/detection.js';
import type { LiveRegistry } from '../../../schema/live-registry.js';
import type { Column, Row, Table } from '../../../schema/model.js';
import type { Scope } from '../../../values/core/scope.js';
import type { Draft } from '../../row/draft.js';
import type { AncestorSource } from '../../row/environment.js';
import type { ParentMemory } from '../parent-memory.js';
import { TenantLinks } from '../tenants/tenant-links.js';
import { Ancestors } from './ancestors.js';
import { creationTime, latestParentTime } from './creation-times.js';
import { Lookups } from './lookups.js';
import { ParentFacts } from './parent-facts.js';
import { updateMemory, writtenTimes } from './written-times.js';

/** What one call knows of its rows' parents besides their keys: their tenants, their ages and their columns. */
export class Ancestry implements AncestorSource {
  private readonly lookups: Lookups;
  private times: ParentFacts<number> | undefined;
  private ancestors: Ancestors | undefined;
  private links: TenantLinks | null | undefined;

  /** `expected` tells about how many rows are being made. */
  constructor(
    private readonly database: Database,
    private readonly registry: LiveRegistry,
    private readonly scope: Scope,
    private readonly memory: ParentMemory,
    private readonly expected: () => number,
  ) {
    assertTenantNames(registry, scope.tenantNames);
    this.lookups = new Lookups(memory);
  }

  /** Nothing for a schema without tenants. The first use looks at every table. */
  get tenants(): TenantLinks | undefined {
    if (this.links === undefined) {
      const tenancy = tenancyOf(this.registry, this.scope.tenantNames);
      this.links = tenancy ? new TenantLinks(tenancy, this.database, this.lookups, this.memory, this.expected) : null;
    }
    return this.links ?? undefined;
  }

  latestParentTime(draft: Draft, reader: Column): number | undefined {
    return latestParentTime((this.times ??= this.newTimes()), draft, reader);
  }

  ancestor(draft: Draft, reader: Column, table: Table, via: string | undefined): Row {
    this.ancestors ??= new Ancestors(this.database, this.lookups, () => this.tenants?.tenancy);
    return this.ancestors.rowFor(draft, reader, table, via);
  }

  staleReaders(draft: Draft): Column[] {
    return this.ancestors?.staleReaders(draft) ?? [];
  }

  noteWritten(wave: readonly Draft[]): void {
    updateMemory(this.memory, wave);
    this.links?.memberships?.noteWritten(wave);
  }

  noteHooks(): void {
    this.lookups.forget();
  }

  private newTimes(): ParentFacts<number> {
    const fact = creationTime(this.database, (key, pool) => writtenTimes(this.memory, key, pool));
    return new ParentFacts(fact, this.lookups, this.expected);
  }
}
