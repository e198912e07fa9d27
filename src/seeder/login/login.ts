// The account that a person signs in with: its own rows, and its share of the rows of other tables.
import type { Database } from '../../database/database.js';
import { type Ancestor, ancestorWith } from '../../factory/parents/ancestor-facts.js';
import type { LoginShare } from '../../factory/parents/call.js';
import type { Draft } from '../../factory/row/draft.js';
import type { Plan } from '../../factory/row/plan.js';
import { findScheme, profileKeyOf, type Scheme } from '../../meaning/accounts/schemes.js';
import { ownEmailsOf, subscriberKeyOf } from '../../meaning/accounts/standing.js';
import { isOwnership, ownerKeysOf } from '../../meaning/keys.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Purpose } from '../../meaning/tables/purposes.js';
import type { Members, Tenancy } from '../../meaning/tenants/tenancy.js';
import { identityOf, isRequired, isUniqueOver, valuesIn } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import type { Schema } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { DAY } from '../../support/time.js';
import { currentScope } from '../../values/core/scope.js';
import type { Step } from '../run.js';
import { Account, type AccountSettings } from './account.js';
import { aroundFactory, overFactory } from './layers.js';
import type { LoginReport } from './options.js';
import { OwnRows, plainKeysOf, rowOf } from './own-rows.js';
import { activeStatus, goodStanding, highestRole, keptDefaults, ownerNames, ownerRole, timeIn } from './standing.js';
import { withLoginSteps } from './steps.js';
import { highestStoredRoles } from './stored-roles.js';
import { tenantNamedBy, tenantOfMember, tenantWithMostMembers } from './stored-rows.js';

export { canHaveLogin } from '../../meaning/accounts/schemes.js';

interface LoginSettings extends AccountSettings {
  /** A new account gets a new tenant even where some are stored, unless a sign-up trigger gives it one. */
  readonly ownsNewTenant?: boolean | undefined;
  readonly untouchable: ReadonlyMap<string, string>;
}

export interface RowSource {
  create(database: Database, table: Table, values: Row, below?: Row): Promise<Row>;
  planOf(table: Table): Plan;
}

/** Of a table's rows, the first few are the login's where they can be, and this share of the rest. */
const FIRST_ROWS = 5;
const SHARE = 0.3;
/** The account is the oldest, so that its rows have a past to spread over. */
const AGE = 365 * DAY;

const PURPOSES_WITH_RIGHTS: readonly Purpose[] = ['people', 'role grants', 'memberships', 'subscriptions'];

export class Login {
  report: LoginReport | undefined;
  /** The tenant that the login owns. */
  tenant: Ancestor | undefined;
  private readonly people = new OwnRows();
  /** Its tenant and its membership. */
  private readonly places = new OwnRows();
  /** What the login's account and tenant belong to, such as a reseller. Both get the same parents. */
  private readonly parents = new OwnRows();
  /** The tables in which the login gets the first row, and no other. */
  private readonly withOneRow = new Set<string>();
  /** The tables in which its row is as old as `AGE`. */
  private readonly backdated = new Set<string>();

  private source: RowSource | undefined;
  /** The account as it was before the run. */
  private earlier: Row | undefined;

  private constructor(
    private readonly account: Account,
    private readonly tenancy: Tenancy | undefined,
    private readonly ownsNewTenant: boolean,
  ) {}

  /** Fails, before anything is written, if it cannot tell how the application stores an account. */
  static async prepare(
    database: Database,
    { registry, tables }: Schema<LiveRegistry>,
    tenancy: Tenancy | undefined,
    { untouchable, ownsNewTenant = false, ...settings }: LoginSettings,
  ): Promise<Login> {
    const account = await Account.prepare(database, findScheme(registry, tables), settings);
    const { scheme } = account;
    for (const { id } of [scheme.users, scheme.password?.table ?? scheme.users])
      if (untouchable.has(id)) throw invalid(`The login needs a row in "${id}", but ${untouchable.get(id)}.`);
    return new Login(account, tenancy, ownsNewTenant);
  }

  private get scheme(): Scheme {
    return this.account.scheme;
  }

  /** The error itself, unless it quotes the password. */
  concealIn(error: unknown): unknown {
    return this.account.concealIn(error);
  }

  addSteps(steps: readonly Step[], source: RowSource): Step[] {
    this.source = source;
    return withLoginSteps(steps, this.scheme, this.tenancy, {
      account: (database) => this.addAccount(database, source),
      profile: (database, table) => this.addProfile(database, table, source),
      tenant: (database, table) => this.addTenant(database, table, source),
      membership: (database) => this.addMembership(database, this.tenancy!.members!, source),
    });
  }

  /** Its account, its tenant and its membership, with no rows of others around them. `tables` are parents first. */
  async addOwnRows(database: Database, tables: readonly Table[], source: RowSource): Promise<void> {
    const others = tables.map((table): Step => ({
      name: table.id,
      tables: [table],
      when: 'always',
      environments: undefined,
      total: 0,
      async perform() {},
    }));
    for (const step of this.addSteps(others, source)) await step.perform(database, {});
  }

  /**
   * False for an account that was there already. A stranger may know that account's password, so it is given no rights.
   */
  get isNew(): boolean {
    return this.report?.created ?? !this.earlier;
  }

  /** Settles `isNew` ahead of the account's step, for the tables that come before that. `filled` are those that have rows. */
  async lookForAccount(database: Database, filled: readonly Table[]): Promise<void> {
    const hasUsers = filled.some(({ id }) => id === this.scheme.users.id);
    this.earlier = hasUsers ? await this.account.stored(database) : undefined;
  }

  /** Whether the login gets the table's first row, and no other. */
  hasOneRowIn({ id }: Table): boolean {
    return this.withOneRow.has(id);
  }

  keyIn(key: ForeignKey): unknown[] | undefined {
    return this.people.keyIn(key);
  }

  /** What the first row of a table must have, where that row decides what the login may do. */
  async firstRowIn(database: Database, table: Table, hasFactory: boolean): Promise<Row | undefined> {
    const values = await this.rightsIn(database, table, hasFactory);
    return values && overFactory(table, values, this.source!.planOf(table));
  }

  private async rightsIn(database: Database, table: Table, hasFactory: boolean): Promise<Row | undefined> {
    const { purpose } = tableMeaningOf(table);
    // A factory knows the names that the application looks for.
    if (purpose === 'roles') return hasFactory ? undefined : ownerNames(table);
    if (!this.isNew) return undefined;
    const { people, places, scheme, tenancy } = this;
    const own = new Map([
      // An organization above its tenant may have members too.
      ...(purpose === 'memberships' ? this.parents.pointing(plainKeysOf(table)) : []),
      ...people.pointing(table.foreignKeys.filter(isOwnership)),
      ...places.pointing(table.foreignKeys),
    ]);
    if (purpose === 'subscriptions') {
      const { now } = currentScope();
      const loose = [subscriberKeyOf(table, tenancy?.tenant, scheme.users) ?? []].flat();
      const subscriber = own.size > 0 ? own : new Map([...people.pointing(loose), ...places.pointing(loose)]);
      this.withOneRow.add(table.id);
      return { ...goodStanding(table, now, this.isBackdated(table) ? now - AGE : undefined), ...rowOf(subscriber) };
    }
    if (purpose === 'role grants') this.withOneRow.add(table.id);
    else if (purpose !== 'memberships' || table.id === tenancy?.members?.table.id) return undefined;
    const role = purpose === 'role grants' ? highestRole(table) : ownerRole(table);
    return { ...role, ...activeStatus(table), ...(await this.storedRoles(database, table)), ...rowOf(own) };
  }

  shareIn(draft: Draft, foreignKey: ForeignKey): LoginShare | undefined {
    const { tenancy } = this;
    const { table } = draft;
    const hasOne = this.hasOneRowIn(table);
    const key = this.keyIn(foreignKey) ?? (hasOne ? this.places.keyIn(foreignKey) : undefined);
    if (!key) return undefined;
    if (hasOne) return { key, preference: draft.index === 0 ? 'yes' : 'rather not' };
    const { purpose, decidesSignIn } = tableMeaningOf(table);
    // It belongs to one tenant only, so that signing in leads there.
    const isAboutBelonging =
      tenancy && !tenancy.isPersonal && (tenancy.isTenant(table) || table.id === tenancy.members?.table.id);
    if (!this.isNew && (isAboutBelonging || decidesSignIn || PURPOSES_WITH_RIGHTS.includes(purpose)))
      return { key, preference: 'never' };
    if (isAboutBelonging || decidesSignIn) return { key, preference: 'rather not' };
    return { key, preference: draft.index < FIRST_ROWS || draft.random('login').chance(SHARE) ? 'yes' : 'either' };
  }

  private notePerson(table: Table, row: Row): void {
    this.people.add(table, row);
    if (this.tenancy?.isTenant(table))
      this.tenant = ancestorWith(
        table,
        identityOf(table).map(({ property }) => row[property]),
      );
  }

  private storedRoles(database: Database, table: Table): Promise<Row> {
    return highestStoredRoles(database, table, this.tenancy, this.tenant);
  }

  private isBackdated({ foreignKeys }: Table): boolean {
    return foreignKeys.filter(isRequired).every(({ target }) => this.backdated.has(target.id));
  }

  private create(database: Database, source: RowSource, table: Table, values: Row): Promise<Row> {
    const timed = table.columns.flatMap((column) => {
      const value = values[column.property];
      return value instanceof Date ? [[column.property, timeIn(column, value.getTime())]] : [];
    });
    const { now } = currentScope();
    const isBackdated = this.isBackdated(table);
    if (isBackdated) this.backdated.add(table.id);
    const all = {
      ...goodStanding(table, now, isBackdated ? now - AGE : undefined),
      ...values,
      ...Object.fromEntries(timed),
    };
    const { below, above } = aroundFactory(table, all, source.planOf(table));
    return source.create(database, table, above, { ...keptDefaults(table), ...below });
  }

  private async addAccount(database: Database, source: RowSource): Promise<void> {
    const { scheme, account } = this;
    const { email, hash } = account;
    const { users, credential } = scheme;
    const secrets = { email, hash, now: new Date(currentScope().now) };
    const stored = await account.stored(database);
    const row =
      stored ??
      (await this.create(database, source, users, {
        ...rowOf(this.parents.pointing(plainKeysOf(users))),
        ...rowOf(this.places.pointing(users.foreignKeys)),
        ...this.emailIn(users),
        ...highestRole(users),
        ...(await this.storedRoles(database, users)),
        ...scheme.user(secrets),
        ...(await account.names(database)),
      }));
    if (!stored && credential) await this.create(database, source, credential.table, credential.row(row, secrets));
    this.notePerson(users, row);
    this.parents.addParentsOf(users, row);
    this.report = account.reportOn(row, !stored);
  }

  private async addProfile(database: Database, table: Table, source: RowSource): Promise<void> {
    const key = this.people.pointing([profileKeyOf(table, this.scheme.users)!]);
    const values = { ...this.emailIn(table), ...highestRole(table), ...(await this.storedRoles(database, table)) };
    // A new account's profile is at most a trigger's bare row, which this fills in.
    const row = this.isNew
      ? await this.create(database, source, table, { ...values, ...rowOf(key) })
      : (await database.firstRows(table, { values: key }, 1))[0];
    if (row) this.notePerson(table, row);
  }

  private emailIn(table: Table): Row {
    return Object.fromEntries(ownEmailsOf(table).map(({ property }) => [property, this.account.email]));
  }

  private async addTenant(database: Database, table: Table, source: RowSource): Promise<void> {
    const identity = identityOf(table);
    const { members } = this.tenancy!;
    const named = this.scheme.users.foreignKeys.find(({ target }) => target.id === table.id);
    const toTenant = members?.toTenant ?? named;
    const own = members
      ? await tenantOfMember(database, members, this.people.pointing([members.toPerson]))
      : named && this.earlier && tenantNamedBy(named, this.earlier);
    if (!own && !this.isNew) return;
    const isFounder = this.ownsNewTenant && this.isNew;
    const joined = own ?? (members && !isFounder ? await tenantWithMostMembers(database, members) : undefined);
    const values = joined && new Map(toTenant!.targetColumns.map((column, i) => [column, joined.key[i]]));
    const owners = table.foreignKeys
      .filter(({ target }) => this.people.has(target))
      .flatMap(({ target }) => ownerKeysOf(table, target));
    const given = new Map([...this.parents.pointing(plainKeysOf(table)), ...this.people.pointing(owners)]);
    // A login that founds its own tenant has a stored one only if a trigger made it.
    const wanted = values ?? (isFounder ? this.people.pointing(owners) : undefined);
    const [stored] = wanted?.size === 0 ? [] : await database.firstRows(table, wanted ? { values: wanted } : {}, 1);
    const row = stored ?? (await this.create(database, source, table, rowOf(given)));
    this.tenant = joined ?? ancestorWith(table, valuesIn(row, identity));
    this.places.add(table, row);
    this.parents.addParentsOf(table, row);
  }

  private async addMembership(
    database: Database,
    { table, toTenant, toPerson }: Members,
    source: RowSource,
  ): Promise<void> {
    const person = this.people.pointing([toPerson]);
    if (!this.tenant || person.size === 0 || !this.isNew) return;
    const tenant = new Map(toTenant.columns.map((column, i) => [column, this.tenant!.key[i]]));
    const others = this.people.pointing(
      table.foreignKeys.filter(({ columns }) => columns.every(({ notNull }) => notNull)),
    );
    const values = {
      ...rowOf(others),
      ...this.emailIn(table),
      ...ownerRole(table),
      ...(await this.storedRoles(database, table)),
    };
    const isExclusive = isUniqueOver(table, toPerson.columns);
    const key = new Map([...person, ...tenant]);
    const [byTrigger] = await database.firstRows(table, { values: isExclusive ? person : key }, 1);
    this.places.add(table, byTrigger ?? (await this.create(database, source, table, { ...values, ...rowOf(key) })));
  }
}
