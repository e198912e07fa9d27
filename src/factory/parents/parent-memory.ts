import type { Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';

/** Past this many tables, the one that was asked about longest ago is let go. */
const MOST_TABLES = 12;

/**
 * What has been read of stored parents, by table. Each call has its own, except that those of one `fill` share it, or
 * they would all read the same tenants and people. What is known of a table is dropped when it may have changed.
 */
export class ParentMemory {
  private readonly tables = new Map<string, Map<string, unknown>>();

  /** `parents` are the ids of the tables that later calls will point at. */
  constructor(readonly parents: ReadonlySet<string> = new Set()) {}

  find<T>(table: Table, name: string): T | undefined {
    return this.notesOn(table).get(name) as T | undefined;
  }

  keep<T>(table: Table, name: string, make: () => T): T {
    return entry(this.notesOn(table), name, make) as T;
  }

  forget({ id }: Table): void {
    this.tables.delete(id);
  }

  forgetAll(): void {
    this.tables.clear();
  }

  private notesOn({ id }: Table): Map<string, unknown> {
    const { tables } = this;
    const notes = tables.get(id) ?? new Map<string, unknown>();
    tables.delete(id);
    if (tables.size === MOST_TABLES) tables.delete(tables.keys().next().value!);
    tables.set(id, notes);
    return notes;
  }
}
