// Fills one table after another, and knows what they must agree on.
import type { Database } from '../../database/database.js';
import type { Recipe } from '../../factory/define/recipe.js';
import type { Ancestor } from '../../factory/parents/ancestor-facts.js';
import type { FillPlan, LoginShare } from '../../factory/parents/call.js';
import { DEMO, FILL } from '../../factory/parents/fill-policies.js';
import type { Notes } from '../../factory/parents/store.js';
import type { Draft } from '../../factory/row/draft.js';
import { Plan } from '../../factory/row/plan.js';
import { SMALL_CHUNK } from '../../factory/write/chunking.js';
import type { Pipeline } from '../../factory/write/pipeline.js';
import { flagOff } from '../../inference/fitting.js';
import { mentionedValues } from '../../inference/listed-values.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { type Polymorphic, polymorphicsOf } from '../../meaning/polymorphic-links.js';
import { type Hierarchy, keysToGather } from '../../meaning/tenants/hierarchy.js';
import { isFromCatalog } from '../../schema/catalog.js';
import { orderTables } from '../../schema/graph.js';
import { isRequired, isUniqueOver } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { findSharedColumns, type SharedColumns } from '../../schema/shared-columns.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Demo } from '../demo/demo.js';
import { demoLayer } from '../demo/layers.js';
import { MEMBERS_OF_TENANTS } from '../demo/sizes.js';
import type { Login } from '../login/login.js';
import { activeStatus } from '../login/standing.js';
import { inPipeline } from '../steps.js';
import { namesOwnTenant } from './backfill.js';
import { ColumnOrigins } from './column-origins.js';
import { copiesLayer } from './copies.js';
import { MemberRows } from './member-rows.js';
import { recipeOrBlank } from './options.js';
import { polymorphicLayer } from './polymorphic.js';
import { whyShort } from './remarks.js';
import { TenantSizes } from './tenant-sizes.js';

export interface FillerParts {
  /** As the user exports it. */
  readonly schema: Schema<LiveRegistry>;
  readonly tables: readonly Table[];
  readonly factories: ReadonlyMap<string, Recipe>;
  readonly hierarchy: Hierarchy;
  readonly login: Login | undefined;
  readonly demo: Demo | undefined;
}

/** How many rows a table gets. A count that the user gave for that table is never exceeded. */
export interface Quota {
  readonly count: number;
  readonly isNamed: boolean;
  /** Whether the table's existing rows count towards the quota, because this run made them. */
  readonly isFresh: boolean;
}

/** A dead end also stops the rows that were waiting behind it, so they are retried up to this many times. */
const MOST_TURNS = 4;

/** Whether a trigger may make a row for each parent, which furrow then fills in. */
const mayBeAdopted = (table: Table): boolean =>
  table.foreignKeys.some(
    (key) => isUniqueOver(table, key.columns) && key.target.behaviour.triggerCode?.includes(table.name.toLowerCase()),
  );

export class Filler implements FillPlan {
  readonly order: readonly Table[];
  /** The keys that point forward in that order. */
  readonly closing: readonly ForeignKey[];
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  readonly gathered: ReadonlySet<ForeignKey>;
  readonly demo: Demo | undefined;
  readonly origins: ColumnOrigins;
  onDeadEnd: (() => void) | undefined;
  /** How many rows this run had written to the current table before filling it. */
  private earlier = 0;
  private readonly polymorphics: readonly Polymorphic[];
  private readonly recipes = new Map<Table, Recipe>();
  private readonly sizes: TenantSizes | undefined;
  private memberRows: MemberRows | undefined;
  /** The targets of polymorphic links that have rows. */
  private readonly occupied = new Set<Table>();
  /** The guessed links that had to leave their tenant for some rows. */
  private readonly loosened = new Set<ForeignKey>();
  private readonly notes: Notes = new Map();
  private readonly written = new Map<string, number>();

  constructor(private readonly parts: FillerParts) {
    const { schema, tables, hierarchy } = parts;
    const { tenancy } = hierarchy;
    this.demo = parts.demo;
    this.polymorphics = tables.flatMap((table) =>
      polymorphicsOf(table, tables, schema.registry.declared, mentionedValues),
    );
    const members = tables.find(({ id }) => id === tenancy?.members?.table.id);
    const tenant = tables.find(({ id }) => id === tenancy?.tenant.id);
    const afterOthers = [
      ...tables.flatMap((table) =>
        members && tenancy!.personKeysOf(table).length > 0 ? [{ table, target: members }] : [],
      ),
      // The login joins the groups that its tenant is in, so that comes first.
      ...tables.flatMap((table) =>
        tenant && tableMeaningOf(table).purpose === 'memberships' ? [{ table, target: tenant }] : [],
      ),
      ...this.polymorphics.flatMap(({ keys }) => [...keys.values()]),
    ];
    ({ order: this.order, closing: this.closing } = orderTables(tables, afterOthers));
    const toOwnTenant = tables
      .flatMap(({ foreignKeys }) => foreignKeys)
      .filter((key) => members && namesOwnTenant(key, tenancy!.members));
    this.postponed = new Set([...this.closing, ...toOwnTenant].filter((key) => !isRequired(key) && this.isUnset(key)));
    this.origins = new ColumnOrigins({
      ...parts,
      polymorphics: this.polymorphics,
      loosened: this.loosened,
      isRich: (table) => this.recipeFor(table).rich,
    });
    this.sharedColumns = findSharedColumns(tables);
    this.gathered = keysToGather(tables, hierarchy);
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
      const model = schema.registry.table(recipe.table);
      const ofDemo = this.demo ? [demoLayer(model, this.demo.sizes)] : [];
      return { ...recipe, layers: [...ofDemo, copiesLayer(model), ...links, ...recipe.layers], rich: isOwn };
    });
  }

  planOf(table: Table): Plan {
    return Plan.of(this.parts.schema.registry, this.recipeFor(table));
  }

  favouredTenant(draft: Draft, attempt: number): Ancestor | undefined {
    const seated = draft.origin ? undefined : this.memberRows?.tenantAt(draft.index);
    if (this.demo) return seated ?? this.demo.tenantOf(draft, this.sizes!.large, this.earlier);
    if (draft.origin || tableMeaningOf(draft.table).decidesSignIn) return undefined;
    // A large tenant has no more subscriptions than a small one.
    const isSingle = tableMeaningOf(draft.table).isOnePerTenant || this.parts.login?.hasOneRowIn(draft.table);
    if (isSingle && (attempt > 0 || draft.index >= (this.sizes?.large.length ?? 0))) return undefined;
    return seated ?? this.sizes?.favourite(draft, attempt);
  }

  loginFor(draft: Draft, key: ForeignKey): LoginShare | undefined {
    return this.parts.login?.shareIn(draft, key);
  }

  onLeftTenant(key: ForeignKey): void {
    this.loosened.add(key);
  }

  /** Returns a remark, if the table got another number of rows than was asked for. */
  async fill(
    database: Database,
    table: Table,
    quota: Quota,
    rows: Record<string, number>,
  ): Promise<string | undefined> {
    const { hierarchy, login, demo } = this.parts;
    const { tenancy } = hierarchy;
    await this.prepare(database, table);
    const members = tenancy?.members?.table.id === table.id && quota.count > 0 ? tenancy.members : undefined;
    const memberRows =
      members && (await MemberRows.plan(database, members, this.sizes!.large, login, demo && MEMBERS_OF_TENANTS));
    const earlier = !quota.isFresh
      ? 0
      : mayBeAdopted(table)
        ? (this.written.get(table.id) ?? 0)
        : (await database.count(table)) - (demo?.storedCount(table) ?? 0);
    this.earlier = earlier;
    const asked = Math.max(0, quota.count - earlier);
    const count = memberRows && quota.isFresh && !quota.isNamed ? Math.max(asked, memberRows.count) : asked;
    const recipe = this.recipeFor(table);
    const present = Object.fromEntries(
      tableMeaningOf(table).departures.map((column) => [column.property, flagOff(column)]),
    );
    const own = memberRows
      ? { ...recipe, layers: [{ ...present, ...(demo && activeStatus(table)) }, memberRows.layer, ...recipe.layers] }
      : recipe;
    const isPair = (key: ForeignKey): boolean =>
      [members?.toTenant, members?.toPerson].some((one) => one?.columns[0]!.name === key.columns[0]!.name);
    const distinctIn = members
      ? this.planOf(table)
          .table.foreignKeys.filter(isPair)
          .flatMap(({ columns }) => columns)
      : demo?.siblingColumnsOf(table);

    const hasFactory = this.parts.factories.has(table.id);
    let first = quota.isFresh && earlier === 0 ? await login?.firstRowIn(database, table, hasFactory) : undefined;
    const made = (): number => rows[table.id]!;
    const draftsLeft = function* (pipeline: Pipeline): Generator<Draft> {
      const done = made();
      for (const draft of pipeline.draftsOf(own, { count, distinctIn })) {
        if (draft.index < done) continue;
        if (draft.index === 0 && first) yield* pipeline.draftsOf(own, [first]);
        else yield draft;
      }
    };
    // A factory's rows may point at each other, in any order.
    const chunk = hasFactory ? undefined : SMALL_CHUNK;
    const write = (inner: Database): Promise<void> =>
      this.inPipeline(inner, false, (pipeline) => pipeline.run(draftsLeft(pipeline), count - made(), chunk));
    const run = (): Promise<void> =>
      !first
        ? write(database)
        : database.transaction(write).catch((error: unknown) => {
            // If the login's special row cannot be made, an ordinary row is better than an empty table.
            if (made() > 0 || !(error instanceof FurrowError)) throw error;
            first = undefined;
            return run();
          });
    const mayEndShort = !memberRows && table.foreignKeys.every((key) => this.isUnset(key));
    let deadEnds = 0;
    rows[table.id] = 0;
    [this.memberRows, this.onDeadEnd] = [memberRows, mayEndShort ? () => void deadEnds++ : undefined];
    try {
      for (let turn = 0, before = -1; turn < MOST_TURNS && turn === deadEnds && made() > before; turn++) {
        before = made();
        await run();
      }
      this.onDeadEnd = undefined;
      // An empty table would keep all its dependent tables empty too, so try again, making parents to fit.
      if (made() === 0 && deadEnds > 0) await run();
    } finally {
      this.memberRows = this.onDeadEnd = undefined;
    }
    await demo?.noteFilled(database, table);
    // A demo promises no number of rows.
    if (demo && !quota.isNamed && made() > 0) return undefined;
    if (made() < count) return whyShort(this.planOf(table).table, hierarchy, deadEnds > 0);
    return count > asked ? 'more than asked for, so that every tenant has a member' : undefined;
  }

  /** Creates one row with these values, and returns it as stored. The factory overrides the values in `below`. */
  async create(database: Database, table: Table, values: Row, below: Row = {}): Promise<Row> {
    await this.prepare(database, table);
    const recipe = this.recipeFor(table);
    const base =
      recipe.table === table.drizzle || !isFromCatalog(table.drizzle) ? recipe : recipeOrBlank(new Map(), table);
    const own = { ...base, layers: [below, ...base.layers, values] };
    const row = await this.inPipeline(database, true, async (pipeline) => {
      const drafts = [...pipeline.draftsOf(own, { count: 1 })];
      await pipeline.run(drafts, 1);
      return drafts[0]!.stored!;
    });
    this.demo?.noteCreated(table, row);
    return row;
  }

  private isUnset({ table, columns }: ForeignKey): boolean {
    const { cells } = this.planOf(table);
    return columns.every(({ index }) => cells[index]?.kind === 'parent' && !cells[index].given);
  }

  private async prepare(database: Database, table: Table): Promise<void> {
    const {
      hierarchy: { tenancy },
      login,
    } = this.parts;
    if (tenancy && tenancy.keysOf(table).length > 0)
      await this.sizes!.choose(database, login?.tenant, this.demo?.ownRowsIn(tenancy.tenant));
    const keys = this.polymorphics.filter(({ id }) => id.table === table).flatMap(({ keys }) => [...keys.values()]);
    for (const { target } of keys)
      if (!this.occupied.has(target) && (await database.hasRows(target))) this.occupied.add(target);
  }

  private inPipeline<T>(database: Database, keepsRows: boolean, work: (pipeline: Pipeline) => Promise<T>): Promise<T> {
    const { registry } = this.parts.schema;
    const options = { registry, notes: this.notes, keepsRows, mayEndShort: !keepsRows, checksDeferred: !keepsRows };
    return inPipeline(database, { ...options, policy: this.demo ? DEMO : FILL, fill: this }, async (pipeline) => {
      const result = await work(pipeline);
      for (const [id, count] of Object.entries(pipeline.counts))
        this.written.set(id, (this.written.get(id) ?? 0) + count);
      return result;
    });
  }
}
