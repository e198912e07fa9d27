// Fills one table after another, and knows what they must agree on.
import type { Database } from '../../database/database.js';
import { type Recipe, withLayer } from '../../factory/define/recipe.js';
import { ParentMemory } from '../../factory/parents/parent-memory.js';
import { FillingParents, type FillRules, type PassRules } from '../../factory/parents/policies/filling.js';
import type { Tenant } from '../../factory/parents/tenants/tenant.js';
import type { Draft } from '../../factory/row/draft.js';
import { Plan } from '../../factory/row/plan.js';
import { SMALL_CHUNK } from '../../factory/write/chunking.js';
import type { Pipeline } from '../../factory/write/pipeline.js';
import { flagOff } from '../../inference/fitting.js';
import { mentionedValues } from '../../inference/listed-values.js';
import { isGuessed } from '../../meaning/guessed-links.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { type Polymorphic, polymorphicsOf } from '../../meaning/polymorphic-links.js';
import { SharedAncestors } from '../../meaning/tenants/common-ancestors.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { isFromCatalog } from '../../schema/catalog.js';
import { orderTables } from '../../schema/graph.js';
import { isRequired, isUniqueOver } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { findSharedColumns, type SharedColumns } from '../../schema/shared-columns.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Login } from '../login/login.js';
import { inPipeline } from '../steps.js';
import { MemberRows } from './member-rows.js';
import { recipeOrBlank } from './options.js';
import { keysToGather, type Passes, runPasses } from './passes.js';
import { describePolymorphic, polymorphicLayer } from './polymorphic.js';
import { describeGuess, whyShort } from './remarks.js';
import { TenantSizes } from './tenant-sizes.js';

export interface FillerParts {
  /** As the user exports it. */
  readonly schema: Schema<LiveRegistry>;
  readonly tables: readonly Table[];
  readonly factories: ReadonlyMap<string, Recipe>;
  readonly tenancy: Tenancy | undefined;
  readonly login: Login | undefined;
}

/** How many rows a table gets. One that was named for it is never exceeded. */
export interface Quota {
  readonly count: number;
  readonly isNamed: boolean;
  /** Whether the rows that it has by now count, because this run made them. */
  readonly isFresh: boolean;
}

/** Whether a trigger may make a row for each parent, which furrow then fills in. */
const mayBeAdopted = (table: Table): boolean =>
  table.foreignKeys.some(
    (key) => isUniqueOver(table, key.columns) && key.target.behaviour.triggerCode?.includes(table.name.toLowerCase()),
  );

export class Filler implements FillRules {
  readonly order: readonly Table[];
  /** The keys that point forward in that order. */
  readonly closing: readonly ForeignKey[];
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  readonly gathered: ReadonlySet<ForeignKey>;
  private readonly ancestors: SharedAncestors;
  private readonly polymorphics: readonly Polymorphic[];
  private readonly recipes = new Map<Table, Recipe>();
  private readonly sizes: TenantSizes | undefined;
  private memberRows: MemberRows | undefined;
  /** The targets of polymorphic links that have rows. */
  private readonly occupied = new Set<Table>();
  /** The guessed links that had to leave their tenant for some rows. */
  private readonly loosened = new Set<ForeignKey>();
  private readonly memory: ParentMemory;
  private readonly written = new Map<string, number>();

  constructor(private readonly parts: FillerParts) {
    const { schema, tables, tenancy } = parts;
    this.polymorphics = tables.flatMap((table) =>
      polymorphicsOf(table, tables, schema.registry.declared, mentionedValues),
    );
    const members = tables.find(({ id }) => id === tenancy?.members?.table.id);
    const wishes = [
      ...tables.flatMap((table) =>
        members && tenancy!.personKeysOf(table).length > 0 ? [{ table, target: members }] : [],
      ),
      ...this.polymorphics.flatMap(({ keys }) => [...keys.values()]),
    ];
    ({ order: this.order, closing: this.closing } = orderTables(tables, wishes));
    this.postponed = new Set(this.closing.filter((key) => !isRequired(key) && this.isUnset(key)));
    this.sharedColumns = findSharedColumns(tables);
    this.ancestors = new SharedAncestors(tenancy);
    this.gathered = keysToGather(tables, this.ancestors);
    this.memory = new ParentMemory(
      new Set(tables.flatMap(({ foreignKeys }) => foreignKeys.map(({ target }) => target.id))),
    );
    this.sizes = tenancy && new TenantSizes(tenancy);
  }

  recipeFor(table: Table): Recipe {
    return entry(this.recipes, table, () => {
      const { schema, factories } = this.parts;
      const recipe = recipeOrBlank(factories, table);
      const links = this.polymorphics
        .filter(({ id }) => id.table.drizzle === recipe.table)
        .map((link) => polymorphicLayer(link, (target) => this.occupied.has(target)));
      // A parent that only the database knows, such as a platform's table of accounts, gets no more than it needs.
      const isOwn = !isFromCatalog(table.drizzle) || schema.tables.includes(table);
      return { ...recipe, layers: [...links, ...recipe.layers], rich: isOwn };
    });
  }

  planOf(table: Table): Plan {
    return Plan.of(this.parts.schema.registry, this.recipeFor(table));
  }

  favouredTenant(draft: Draft, attempt: number): Tenant | undefined {
    if (draft.origin || tableMeaningOf(draft.table).decidesSignIn) return undefined;
    // A large tenant has no more subscriptions than a small one.
    const isSingle = tableMeaningOf(draft.table).isOnePerTenant || this.parts.login?.hasOneRowIn(draft.table);
    if (isSingle && (attempt > 0 || draft.index >= (this.sizes?.large.length ?? 0))) return undefined;
    return this.memberRows?.tenantAt(draft.index) ?? this.sizes?.favourite(draft, attempt);
  }

  loginFor(draft: Draft, key: ForeignKey): ReturnType<FillRules['loginFor']> {
    return this.parts.login?.shareIn(draft, key);
  }

  /** Returns a remark, if the table got another number of rows than was asked for. */
  async fill(
    database: Database,
    table: Table,
    quota: Quota,
    rows: Record<string, number>,
  ): Promise<string | undefined> {
    const { tenancy, login } = this.parts;
    await this.prepare(database, table);
    const members = tenancy?.members?.table.id === table.id && quota.count > 0 ? tenancy.members : undefined;
    const memberRows = members && (await MemberRows.plan(database, members, this.sizes!.large, login));
    const earlier = !quota.isFresh
      ? 0
      : mayBeAdopted(table)
        ? (this.written.get(table.id) ?? 0)
        : await database.count(table);
    const asked = Math.max(0, quota.count - earlier);
    const count = memberRows && quota.isFresh && !quota.isNamed ? Math.max(asked, memberRows.count) : asked;
    const recipe = this.recipeFor(table);
    const present = Object.fromEntries(
      tableMeaningOf(table).departures.map((column) => [column.property, flagOff(column)]),
    );
    const own = memberRows ? { ...recipe, layers: [present, memberRows.layer, ...recipe.layers] } : recipe;
    const isPair = (key: ForeignKey): boolean =>
      [members?.toTenant, members?.toPerson].some((one) => one?.columns[0]!.name === key.columns[0]!.name);
    const distinctIn = members && this.planOf(table).table.foreignKeys.filter(isPair);

    const hasFactory = this.parts.factories.has(table.id);
    let first = quota.isFresh && earlier === 0 ? await login?.firstRowIn(database, table, hasFactory) : undefined;
    const made = (): number => rows[table.id]!;
    const draftsLeft = function* (pipeline: Pipeline): Generator<Draft> {
      const done = made();
      for (const draft of pipeline.draftsOf(own, { count, distinctIn })) {
        if (draft.index >= done) yield* draft.index === 0 && first ? pipeline.draftsOf(own, [first]) : [draft];
      }
    };
    // A factory's rows may point at each other, in any order.
    const chunk = hasFactory ? undefined : SMALL_CHUNK;
    const run: Passes['run'] = (rules) =>
      this.inPipeline(database, false, rules, (pipeline) =>
        pipeline.run(draftsLeft(pipeline), count - made(), chunk),
      ).catch((error: unknown) => {
        // The login had better have an ordinary row than the table none.
        if (!first || made() > 0 || !(error instanceof FurrowError)) throw error;
        first = undefined;
        return run(rules);
      });
    const shared = this.ancestors.of(this.planOf(table).table);
    const guessed = table.foreignKeys.filter((key) => isGuessed(key) && tenancy?.binds(key) && this.isUnset(key));

    rows[table.id] = 0;
    this.memberRows = memberRows;
    const { metDeadEnd, loose } = await runPasses({
      count,
      shared,
      guessed,
      made,
      mayEndEarly: !memberRows && table.foreignKeys.every((key) => this.isUnset(key)),
      run,
    }).finally(() => (this.memberRows = undefined));
    if (loose > 0) for (const key of guessed.filter(isRequired)) this.loosened.add(key);
    if (made() < count) return whyShort(table, tenancy, shared, metDeadEnd);
    return count > asked ? 'more than asked for, so that every tenant has a member' : undefined;
  }

  /** One row with these values, as it is stored. */
  async create(database: Database, table: Table, values: Row): Promise<Row> {
    await this.prepare(database, table);
    const recipe = this.recipeFor(table);
    const own = withLayer(
      recipe.table === table.drizzle || !isFromCatalog(table.drizzle) ? recipe : recipeOrBlank(new Map(), table),
      values,
    );
    return this.inPipeline(
      database,
      true,
      () => ({}),
      async (pipeline) => {
        const drafts = [...pipeline.draftsOf(own, { count: 1 })];
        await pipeline.run(drafts, 1);
        return drafts[0]!.stored!;
      },
    );
  }

  /** A sentence for each link of the table that no constraint declares, and that the user has left to furrow. */
  guessedLinks(table: Table): string[] {
    const isLeft = ({ id }: Polymorphic): boolean =>
      id.table === table &&
      Plan.of(this.parts.schema.registry, recipeOrBlank(this.parts.factories, table)).cells[id.index]!.value ===
        undefined;
    return [
      ...table.foreignKeys
        .filter((key) => isGuessed(key) && this.isUnset(key))
        .map((key) => describeGuess(key, this.loosened.has(key))),
      ...this.polymorphics.filter(isLeft).map(describePolymorphic),
    ];
  }

  private isUnset({ table, columns }: ForeignKey): boolean {
    const { cells } = this.planOf(table);
    return columns.every(({ index }) => cells[index]?.kind === 'parent' && !cells[index].given);
  }

  private async prepare(database: Database, table: Table): Promise<void> {
    const { tenancy, login } = this.parts;
    if (tenancy && tenancy.keysOf(table).length > 0) await this.sizes!.choose(database, login?.tenant);
    const keys = this.polymorphics.filter(({ id }) => id.table === table).flatMap(({ keys }) => [...keys.values()]);
    for (const { target } of keys)
      if (!this.occupied.has(target) && (await database.hasRows(target))) this.occupied.add(target);
  }

  private inPipeline<T>(
    database: Database,
    keepsRows: boolean,
    rules: (database: Database) => PassRules,
    work: (pipeline: Pipeline) => Promise<T>,
  ): Promise<T> {
    const { registry } = this.parts.schema;
    const pass: PassRules = {};
    const { memory } = this;
    const options = { registry, memory, keepsRows, stopsWhenFull: !keepsRows, checksDeferred: !keepsRows };
    return inPipeline(
      database,
      { ...options, policy: (tools) => new FillingParents(tools, this, pass) },
      async (pipeline) => {
        // They must read through the pipeline's own savepoint, which exists only now.
        Object.assign(pass, rules(pipeline.database));
        pipeline.database.onUndo(() => memory.forgetAll());
        const result = await work(pipeline);
        for (const [id, count] of Object.entries(pipeline.counts))
          this.written.set(id, (this.written.get(id) ?? 0) + count);
        return result;
      },
    );
  }
}
