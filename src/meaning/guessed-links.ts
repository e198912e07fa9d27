// Links that no constraint declares, and that a column's name gives away.
import { isRequired } from '../schema/keys.js';
import { LiveRegistry } from '../schema/live-registry.js';
import type { Column, ForeignKey, Table } from '../schema/model.js';
import { distinct, groupBy, lazy } from '../support/collections.js';
import { stageWordOf } from './columns/derivations.js';
import { statusPrefix } from './columns/statuses.js';
import { inSamePlace, isOwnKey, typeColumnOf } from './keys.js';
import { columnCalled, isNamed, roleOf, words, wordsOf } from './names.js';
import { accountTablesIn } from './tables/people.js';
import { subjectOf } from './tables/subjects.js';
import { colocatedOwnerOf } from './tenants/distribution.js';
import { TENANTS } from './words.js';

/** What may stand before a table's name in a link to it. Anything else, as in `stripe_customer_id`, is another system's. */
const QUALIFIER =
  /^((parent|owner|source|target|from|to|active|default|current|last|latest|previous|next|primary|root|original|related|linked|assigned|author|actor|\w+_by)_)/;
/** Links to a person, without their `_id`. */
const PERSON = /^(creator|author|owner|assignee|actor|reviewer|approver|inviter|uploader|editor|assigned_to|\w+ed_by)$/;
/** These point at another table in each table that has them. */
const VAGUE = words(
  'parent source target subject entity item object resource reference external client provider session',
);

const guessedKeys = new WeakSet<ForeignKey>();

export const isGuessed = (key: ForeignKey): boolean => guessedKeys.has(key);

function canHold({ type }: Column, { type: held }: Column): boolean {
  if (type.dimensions.length > 0 || type.custom !== held.custom) return false;
  if (type.kind !== 'text') return type.kind === held.kind && type.form === held.form;
  const length = held.kind === 'uuid' ? 36 : Math.min(held.length ?? 36, 36);
  return /^(text|uuid)$/.test(held.kind) && (type.length ?? length) >= length;
}

/** The table's primary key, if that is one column and this one can hold it as it is. */
export function idFitting(column: Column, { primaryKey: [id, ...others] }: Table): Column | undefined {
  return id && others.length === 0 && canHold(column, id) ? id : undefined;
}

/**
 * A key through the column. If the target's primary key is wider, as `(tenant_id, id)`, it adds the columns that both
 * tables have.
 */
function keyThrough(column: Column, target: Table): ForeignKey | undefined {
  const { table } = column;
  const { primaryKey } = target;
  const id = primaryKey.length === 1 ? primaryKey[0] : primaryKey.find(({ name }) => name === 'id');
  if (!id || !canHold(column, id)) return undefined;
  const pairs = primaryKey.flatMap((part) => {
    const own = part === id ? undefined : table.columns.find((one) => one !== column && one.name === part.name);
    return own && canHold(own, part) ? [{ own, part }] : [];
  });
  const [columns, targetColumns] = [pairs.map(({ own }) => own), pairs.map(({ part }) => part)];
  return { table, columns: [...columns, column], target, targetColumns: [...targetColumns, id], enforced: false };
}

/** The tables that links may lead to, with what their own constraints say. */
class Targets {
  private readonly people = lazy(() => accountTablesIn(this.tables));
  private readonly keysByName = lazy(() =>
    groupBy(
      this.tables.flatMap(({ foreignKeys }) => foreignKeys).filter(({ columns }) => columns.length === 1),
      roleOf,
    ),
  );

  constructor(readonly tables: readonly Table[]) {}

  /** The tables that a link of this name may mean, the likeliest first. */
  *meantBy(stem: string, column: Column): Generator<Table> {
    const { schema } = column.table;
    const named = (noun: string): Table[] =>
      this.tables
        .filter((table) => isNamed(table, noun))
        .sort((a, b) => Number(b.schema === schema) - Number(a.schema === schema));
    const noun = stem.replace(QUALIFIER, '');
    yield* [...named(stem), ...named(noun)];
    // Other tables may have a constraint on a column of the same name.
    const constrained = distinct(
      this.keysByName()
        .get(stem)
        ?.map(({ target }) => target) ?? [],
    );
    if (constrained.length === 1 && !VAGUE.includes(stem))
      yield* this.tables.filter(({ id }) => id === constrained[0]!.id);
    if (PERSON.test(stem) || noun === 'user') yield* this.people();
    const owner = TENANTS.includes(noun) ? colocatedOwnerOf(column, this.tables) : undefined;
    if (owner) yield owner;
    const tenants = this.tables.filter((table) => TENANTS.some((one) => isNamed(table, one)));
    if (['tenant', 'org'].includes(noun) && tenants.length === 1) yield* tenants;
  }
}

function guessKey(column: Column, targets: Targets, remodelled: (table: Table) => Table): ForeignKey[] {
  const { table } = column;
  const stem = /^(.+)_id$/.exec(wordsOf(column))?.[1] ?? /^\w+ed_by$/.exec(wordsOf(column))?.[0];
  if (!stem || column.generated || (column.default && column.default.kind !== 'constant') || isOwnKey(column))
    return [];
  const isPolymorphic = typeColumnOf(column) !== undefined;
  const isTree = stem === 'parent' && !targets.tables.some((other) => isNamed(other, stem));
  const toItself = isTree && !isPolymorphic && !column.notNull && keyThrough(column, table);
  if (toItself) return [toItself];
  for (const target of targets.meantBy(stem, column)) {
    // An `account_id` or a `session_id` rarely means the sign-in tables. `file_id` beside `file_type` does mean a file.
    const isUnlikely = isOfSignIn(target) || (isPolymorphic && !isNamed(target, stem.replace(QUALIFIER, '')));
    const key = isUnlikely ? undefined : keyThrough(column, remodelled(target));
    if (key) return key.target === table && (column.notNull || isNamed(table, stem)) ? [] : [key];
  }
  return [];
}

/** A task's `status` may be the slug of one of its project's columns, where nothing else links the two. */
function guessStage(
  column: Column,
  keys: readonly ForeignKey[],
  { tables }: Targets,
  remodelled: (table: Table) => Table,
): ForeignKey[] {
  if (column.type.kind !== 'text' || statusPrefix(column) !== '' || subjectOf(column.table) !== 'task') return [];
  return tables
    .flatMap((stages): ForeignKey[] => {
      const word = stageWordOf(stages);
      if (!word || keys.some(({ target }) => target.id === stages.id)) return [];
      const isPlace = (key: ForeignKey): boolean => key.columns.length === 1 && isRequired(key);
      const theirs = stages.foreignKeys.find(
        (key) => isPlace(key) && keys.some((own) => isPlace(own) && own.target.id === key.target.id),
      );
      const own = keys.find((key) => isPlace(key) && key.target.id === theirs?.target.id);
      if (!own) return [];
      const target = remodelled(stages);
      const targetColumns = [theirs!.columns[0]!, word].map(({ index }) => target.columns[index]!);
      return [{ table: column.table, columns: [own.columns[0]!, column], target, targetColumns, enforced: false }];
    })
    .slice(0, 1);
}

const isOfSignIn = (table: Table): boolean =>
  (isNamed(table, 'account') || isNamed(table, 'session')) &&
  columnCalled(table, /^(provider(_id)?|(session_)?token|expires(_at)?)$/) !== undefined;

/** The same tables with those links. `isTarget` says which tables a link may lead to. */
export function withGuessedLinks(
  live: LiveRegistry,
  isTarget: (table: Table) => boolean,
  hasFactory: (table: Table) => boolean,
): LiveRegistry {
  const { declared, catalog, realName } = live;
  const targets = lazy(() => new Targets(live.tables.filter(isTarget)));
  const registry: LiveRegistry = new LiveRegistry(declared, catalog, realName, (table, keys) => {
    const linksOn = (column: Column): ForeignKey[] => keys.filter(({ columns }) => columns.includes(column));
    // `relations()` may tie such a column to one of its tables.
    const isPolymorphic = ({ enforced, target, columns: [column, ...others] }: ForeignKey): boolean =>
      !enforced &&
      others.length === 0 &&
      typeColumnOf(column!) !== undefined &&
      !isNamed(target, wordsOf(column!).slice(0, -3));
    const loose = table.columns.filter((column) => linksOn(column).length === 0);
    const remodelled = ({ drizzle }: Table): Table => registry.table(drizzle);
    const guessed = loose.flatMap((column) => [
      ...guessKey(column, targets(), remodelled),
      ...guessStage(column, keys, targets(), remodelled),
    ]);
    const all = [...keys.filter((key) => !isPolymorphic(key)), ...guessed];
    return all.map((key) => {
      // A factory may name the parent and leave the rest, which only the declared key allows.
      const own = hasFactory(table) ? key : inSamePlace(key, all, live);
      if (guessed.includes(key)) guessedKeys.add(own);
      return own;
    });
  });
  return registry;
}
