// A plan says, for each column, where its value comes from. It is worked out once for a factory, not for each row.
import { type Constraints, constraintsOf, keyRule, type KeyRule } from '../../inference/constraints.js';
import { hasClockFunction } from '../../inference/fitting.js';
import { inferenceFor } from '../../inference/inference.js';
import { isReadByLibrary } from '../../meaning/libraries/supabase.js';
import { farKeyOf, typeColumnOf } from '../../meaning/keys.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { untilTypesChange } from '../../schema/declared-types.js';
import { isInForeignKey, isUniqueOver, propertiesOf, sameColumnIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { distinct, entry } from '../../support/collections.js';
import { UNIQUE } from '../../values/core/context.js';
import { assertLayer, columnsIn, writableColumn } from '../define/layers.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import { type Cell, cell, givenParentIn, parentCell } from './cell.js';

function isInKey(column: Column): boolean {
  return column.table.uniqueKeys.some((key) => key.parts.includes(column));
}

function schemaCell(column: Column, rich: boolean): Cell {
  const { default: fallback, notNull } = column;
  if (column.generated) return cell('default');
  if (isInForeignKey(column)) return cell('parent');
  if (fallback?.kind === 'sql' && fallback.gives === 'uuid' && (rich || isInKey(column))) return cell('inferred');
  if (!fallback) return cell(notNull || isReadByLibrary(column) ? 'inferred' : rich ? 'optional' : 'default');
  const isOnlyOnUpdate = fallback.kind === 'function' && fallback.call === column.onUpdate;
  // `$defaultFn(() => new Date())` would put a whole history into one second.
  const isClock = isOnlyOnUpdate || column.type.kind === 'timestamp' || hasClockFunction(column);
  const decidesItself = fallback.kind === 'sequence' || (fallback.kind === 'function' && !isClock);
  if (!rich || decidesItself) return cell('default');
  const { from, words } = inferenceFor(column).evidence;
  return cell(from === 'default' || from === 'nothing' || words?.length === 0 ? 'default' : 'inferred');
}

const ownKeys = new WeakMap<Column, KeyRule>();

/** The key that `unique(…)` stands for. */
function ownKey(column: Column): KeyRule {
  const key = { name: `unique(${column.property})`, parts: [column], where: undefined, nullsCollide: false };
  return entry(ownKeys, column, () => keyRule(column.table, key));
}

const preferredKeys = new WeakMap<Table, Map<string, KeyRule>>();

function preferredKey(table: Table, parts: readonly Column[]): KeyRule {
  const key = { name: propertiesOf(parts), parts, where: undefined, nullsCollide: false, isPreference: true };
  return entry(
    entry(preferredKeys, table, () => new Map()),
    key.name,
    () => keyRule(table, key),
  );
}

export class Plan {
  private ownConstraints: Constraints | undefined;
  private ownLooseLinks: Column[] | undefined;
  private ownNamedRecipes: Recipe[] | undefined;
  private ownComputesKeys: boolean | undefined;

  /** `later` holds the layers from the first function on, which only a row can apply. */
  private constructor(
    readonly table: Table,
    readonly recipe: Recipe,
    readonly cells: readonly Cell[],
    readonly later: readonly AnyLayer[],
    private readonly preferences: readonly KeyRule[] = [],
  ) {}

  private static readonly plans = untilTypesChange(() => new WeakMap<Table, WeakMap<Recipe, Plan>>());
  private static readonly schemaCells = untilTypesChange(
    () => [new WeakMap<Table, Cell[]>(), new WeakMap<Table, Cell[]>()] as const,
  );

  static of(registry: TableRegistry, recipe: Recipe): Plan {
    const table = registry.table(recipe.table);
    return entry(
      entry(Plan.plans(), table, () => new WeakMap()),
      recipe,
      () => {
        const cells = entry(Plan.schemaCells()[recipe.rich ? 1 : 0], table, () =>
          table.columns.map((column) => schemaCell(column, recipe.rich)),
        );
        return recipe.layers.reduce((plan: Plan, layer) => plan.with(layer), new Plan(table, recipe, cells, []));
      },
    );
  }

  with(layer: AnyLayer | undefined): Plan {
    if (layer === undefined) return this;
    const { table, recipe, cells, later } = this;
    if (typeof layer !== 'function' && later.length === 0)
      return new Plan(table, recipe, this.apply([...cells], layer, false), []);
    assertLayer(table, layer);
    return new Plan(table, recipe, cells, [...later, layer]);
  }

  /** A plan whose rows should preferably differ in these columns together. No more layers can be added to it. */
  distinctIn(parts: readonly Column[]): Plan {
    const { table, recipe, cells, later } = this;
    const columns = distinct(parts.map((column) => sameColumnIn(table, column)));
    return isUniqueOver(table, columns) ? this : new Plan(table, recipe, cells, later, [preferredKey(table, columns)]);
  }

  /**
   * The plan for the children of `has`. Five members should be five different people, even if no unique key says so.
   */
  asChildThrough(near: ForeignKey): Plan {
    const far = tableMeaningOf(this.table).isLink ? farKeyOf(this.table, near) : undefined;
    return far ? this.distinctIn([...near.columns, ...far.columns]) : this;
  }

  /** The plan of one row, given a way to run a layer function for it. */
  resolve(run: (layer: Exclude<AnyLayer, Row>, position: number) => unknown): Plan {
    const cells = [...this.cells];
    for (const [position, layer] of this.later.entries()) {
      const isFunction = typeof layer === 'function';
      this.apply(cells, isFunction ? run(layer, position) : layer, isFunction);
    }
    return new Plan(this.table, this.recipe, cells, [], this.preferences);
  }

  /** The factories that are known without making a row: those on its keys, and those of its children. */
  get namedRecipes(): readonly Recipe[] {
    if (this.ownNamedRecipes) return this.ownNamedRecipes;
    const named: Recipe[] = [];
    for (const { given } of this.cells) if (given && 'table' in given) named.push(given);
    for (const { child, through } of this.recipe.children)
      named.push(...[child, through].filter((one) => typeof one === 'object'));
    return (this.ownNamedRecipes = named);
  }

  /** The columns outside every foreign key that are given a parent, or may be, as the id of a polymorphic pair. */
  get looseLinks(): readonly Column[] {
    return (this.ownLooseLinks ??= this.findLooseLinks());
  }

  private findLooseLinks(): Column[] {
    const isLink = (column: Column): boolean => {
      const { kind, given } = this.cells[column.index]!;
      const mayBeGiven = given !== undefined || (kind === 'function' && typeColumnOf(column) !== undefined);
      return mayBeGiven && !isInForeignKey(column);
    };
    return this.table.columns.filter(isLink);
  }

  /** Whether a function decides one of its foreign keys. */
  get computesKeys(): boolean {
    return (this.ownComputesKeys ??= this.looseLinks.length > 0 || this.hasFunctionOnKey());
  }

  private hasFunctionOnKey(): boolean {
    return this.table.foreignKeys.some(({ columns }) =>
      columns.some(({ index }) => this.cells[index]!.kind === 'function'),
    );
  }

  /** The CHECKs and keys that furrow can do something about. */
  get constraints(): Constraints {
    return (this.ownConstraints ??= this.findConstraints());
  }

  private apply(cells: Cell[], layer: unknown, isFromFunction: boolean): Cell[] {
    const columns = columnsIn(this.table, layer);
    for (const name of Object.keys(columns)) {
      const { index } = writableColumn(this.table, name);
      const value = columns[name];
      if (value === undefined) continue;
      const given = givenParentIn(value);
      const kind = typeof value === 'function' ? 'function' : 'constant';
      cells[index] = given ? parentCell(given) : cell(kind, value, cells[index], isFromFunction);
    }
    return cells;
  }

  private findConstraints(): Constraints {
    const { table, cells } = this;
    const { checks, keys } = constraintsOf(table);
    const kindOf = (column: Column): Cell['kind'] => cells[column.index]!.kind;
    const differsByItself = (column: Column, key: KeyRule): boolean =>
      kindOf(column) === 'default' &&
      (column.default?.kind === 'sequence' || (column.default?.kind === 'function' && key.columns.length === 1)) &&
      !checks.some((check) => check.columns.includes(column));
    const marked = table.columns.filter(
      (column) => kindOf(column) === 'function' && UNIQUE in (cells[column.index]!.value as object),
    );
    return {
      checks: checks.filter((check) => check.columns.some((column) => kindOf(column) !== 'constant')),
      keys: [
        ...keys.filter((key) => !key.columns.some((column) => differsByItself(column, key))),
        ...marked.map(ownKey),
        ...this.preferences,
      ],
    };
  }
}

/** The plans, and those of all the factories that they name, however far. */
export function withNamedPlans(registry: TableRegistry, plans: Iterable<Plan>): Set<Plan> {
  const found = new Set(plans);
  for (const plan of found) for (const recipe of plan.namedRecipes) found.add(Plan.of(registry, recipe));
  return found;
}
