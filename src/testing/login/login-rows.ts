// The rows of a test's login. Unlike those of `fill`, they take no stored row for a parent, which may be another test's.
import type { Database } from '../../database/database.js';
import { createOne } from '../../factory/calls/create.js';
import { knownRow } from '../../factory/define-row.js';
import { type Recipe, RECIPE, withLayer } from '../../factory/define/recipe.js';
import { Plan } from '../../factory/row/plan.js';
import { flagValue } from '../../inference/fitting.js';
import { isAdminFlag, roleNamesOf } from '../../meaning/accounts/standing.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { isInForeignKey, isRequired } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { recipeOrBlank } from '../../seeder/filling/options.js';
import type { Login, RowSource } from '../../seeder/login/login.js';
import { ownerNames } from '../../seeder/login/standing.js';
import { highestStoredRoles, roleKeysOf } from '../../seeder/login/stored-roles.js';

export interface LoginRowParts {
  readonly registry: LiveRegistry;
  readonly tenancy: Tenancy | undefined;
  readonly login: Login;
  readonly factories: ReadonlyMap<string, Recipe>;
  /** The role that was asked for, and the table whose row gets it. */
  readonly role: { readonly name: string; readonly table: Table } | undefined;
}

function roleColumnOf(table: Table): Column | undefined {
  const { role } = tableMeaningOf(table);
  return role && !isInForeignKey(role) ? role : undefined;
}

export const hasRole = (table: Table): boolean => roleColumnOf(table) !== undefined || roleKeysOf(table).length > 0;

/** A test of an owner should not pass because the account administers the whole site. */
function withoutPowers(people: Table, values: Row): Row {
  const ordinary = { ...values };
  const roles = [roleColumnOf(people) ?? [], ...roleKeysOf(people).map(({ columns }) => columns)].flat();
  for (const { property, notNull, default: fallback } of roles) if (fallback || !notNull) delete ordinary[property];
  for (const flag of people.columns.filter(isAdminFlag))
    if (flag.property in values) ordinary[flag.property] = flagValue(flag, false);
  return ordinary;
}

const exactly = (text: string): RegExp => new RegExp(`^${text.replace(/[^\w]/g, '\\$&')}$`, 'i');

export class LoginRows implements RowSource {
  /** By the id of their table. */
  readonly made = new Map<string, Row>();

  constructor(private readonly parts: LoginRowParts) {}

  planOf(table: Table): Plan {
    return Plan.of(this.parts.registry, recipeOrBlank(this.parts.factories, table));
  }

  async create(database: Database, table: Table, values: Row, below: Row = {}): Promise<Row> {
    const { factories, role } = this.parts;
    const recipe = recipeOrBlank(factories, table);
    const [under, over] = [below, values].map((layer) => (holdsPeople(table) ? withoutPowers(table, layer) : layer));
    const newRoles = roleKeysOf(table)
      .filter(isRequired)
      .map((key) => this.newRole(key, ownerNames(key.target)));
    const asked = role?.table.id === table.id ? await this.askedRole(database, table, role.name) : {};
    const row = await createOne(database.db, {
      ...recipe,
      layers: [...newRoles, under!, ...recipe.layers, over!, asked],
    });
    this.made.set(table.id, row);
    return row;
  }

  private async askedRole(database: Database, table: Table, name: string): Promise<Row> {
    const { tenancy, login } = this.parts;
    const column = roleColumnOf(table);
    const word = column && { [column.property]: column.type.dimensions.length > 0 ? [name] : name };
    const keys = roleKeysOf(table).filter((key) => !column || isRequired(key));
    const named = keys.map((key) =>
      this.newRole(key, Object.fromEntries(roleNamesOf(key.target).map((one) => [one.column.property, name]))),
    );
    const unset = roleKeysOf(table).flatMap(({ columns }) => columns.filter(({ notNull }) => !notNull));
    const stored = await highestStoredRoles(database, table, tenancy, login.tenant, [exactly(name)]);
    return Object.assign(Object.fromEntries(unset.map(({ property }) => [property, null])), word, ...named, stored);
  }

  /** A role that all tenants share is a known row, which other tests may come to use. */
  private newRole({ columns, target }: ForeignKey, names: Row): Row {
    const { tenancy, factories } = this.parts;
    if (Object.keys(names).length === 0) return {};
    const recipe = recipeOrBlank(factories, target);
    const isShared = tenancy?.directKeyOf(target) === undefined;
    return { [columns.at(-1)!.property]: isShared ? knownRow(recipe, names) : { [RECIPE]: withLayer(recipe, names) } };
  }
}
