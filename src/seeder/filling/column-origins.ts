// What one run knows about where its columns get their values, including the tallies that it sets last.
import type { Database } from '../../database/database.js';
import type { Recipe } from '../../factory/define/recipe.js';
import { Plan } from '../../factory/row/plan.js';
import { talliesIn, type Tally } from '../../meaning/columns/derivations.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { entry, groupBy } from '../../support/collections.js';
import { recipeOrBlank } from './options.js';
import { type Additions, type ColumnOrigin, isSetBy, originsIn } from './origins.js';
import { settleTally } from './tallies.js';

interface OriginParts extends Pick<Additions, 'polymorphics' | 'loosened'> {
  readonly schema: Schema<LiveRegistry>;
  readonly tables: readonly Table[];
  readonly factories: ReadonlyMap<string, Recipe>;
  isRich(table: Table): boolean;
}

export class ColumnOrigins {
  /** The counters and totals that some row refused. */
  private readonly unsettled = new Set<Column>();
  private readonly keysTo: ReadonlyMap<Table, ForeignKey[]>;
  private readonly factoryPlans = new Map<Table, Plan>();

  constructor(private readonly parts: OriginParts) {
    this.keysTo = groupBy(
      parts.tables.flatMap(({ foreignKeys }) => foreignKeys),
      ({ target }) => target,
    );
  }

  of(table: Table): ColumnOrigin[] {
    const { polymorphics, loosened } = this.parts;
    return originsIn({
      plan: this.factoryPlanOf(table),
      polymorphics,
      tallies: this.talliesOf(table),
      loosened,
      unsettled: this.unsettled,
    });
  }

  /** Sets the counters and totals of the rows that `isOwn` accepts. */
  async settleTallies(database: Database, table: Table, isOwn: (row: Row) => boolean): Promise<void> {
    const isFree = (column: Column): boolean => !isSetBy(this.factoryPlanOf(table), column);
    for (const tally of this.talliesOf(table))
      if (isFree(tally.column) && !(await settleTally(database, tally, isOwn, isFree)))
        this.unsettled.add(tally.column);
  }

  talliesOf(table: Table): Tally[] {
    return talliesIn(table, this.keysTo.get(table) ?? []);
  }

  /** The user's factory alone, without the layers that need stored rows. */
  factoryPlanOf(table: Table): Plan {
    const { schema, factories, isRich } = this.parts;
    return entry(this.factoryPlans, table, () =>
      Plan.of(schema.registry, { ...recipeOrBlank(factories, table), rich: isRich(table) }),
    );
  }
}
