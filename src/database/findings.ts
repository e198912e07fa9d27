// What a run has found at its start: the catalog, and which tables are empty. It need not ask again until something
// may have changed that.
import type { Catalog } from '../schema/catalog.js';
import type { Table } from '../schema/model.js';
import type { Writer } from './adapter.js';

export class Findings {
  private readonly emptyIds = new Set<string>();
  private catalog: Catalog | undefined;
  private hasOtherWriters = false;

  isEmpty({ id }: Table): boolean {
    return this.emptyIds.has(id);
  }

  noteEmpty(tables: readonly Table[]): void {
    if (this.hasOtherWriters) return;
    for (const { id, behaviour } of tables) if (behaviour.isPlain) this.emptyIds.add(id);
  }

  isCurrent(catalog: Catalog | undefined): boolean {
    return catalog !== undefined && catalog === this.catalog;
  }

  noteCurrent(catalog: Catalog): void {
    if (!this.hasOtherWriters) this.catalog = catalog;
  }

  forget(): void {
    this.emptyIds.clear();
    this.catalog = undefined;
  }

  /** Called once user code has a `db`, since it can then write at any time. */
  forgetForGood(): void {
    this.hasOtherWriters = true;
    this.forget();
  }

  /** Wraps the writer so that its writes update the findings. A trigger may write to any table. */
  follow(writer: Writer): Writer {
    const noting =
      <Rest extends unknown[], T>(write: (table: Table, ...rest: Rest) => T) =>
      (table: Table, ...rest: Rest): T => {
        const { isPlain, triggerCode } = table.behaviour;
        if (isPlain && triggerCode === undefined) this.emptyIds.delete(table.id);
        else this.forget();
        return write.call(writer, table, ...rest);
      };
    return Object.assign(writer, { insert: noting(writer.insert), load: noting(writer.load) });
  }
}
