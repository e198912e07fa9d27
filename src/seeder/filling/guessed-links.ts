// Links that no constraint declares, and that a column's name gives away.
import { columnCalled, isNamed, typeColumnOf } from '../../inference/table-names.js';
import { wordsOf } from '../../meaning/names.js';
import { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { lazy } from '../../support/collections.js';
import { inSamePlace } from './trees.js';

/** What may stand before a table's name in a link to it. Anything else, as in `stripe_customer_id`, is another system's. */
const ROLE =
  /^((parent|owner|source|target|from|to|active|default|current|last|latest|previous|next|primary|root|original|related|linked|assigned|author|actor|\w+_by)_)/;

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

/** A key through the column. Of a wider primary key, such as `(tenant_id, id)`, it takes in what both tables have. */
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

/** An `account_id` or a `session_id` rarely means the tables of sign-in. */
const isOfSignIn = (table: Table): boolean =>
  (isNamed(table, 'account') || isNamed(table, 'session')) &&
  columnCalled(table, /^(provider(_id)?|(session_)?token|expires(_at)?)$/) !== undefined;

function guessKey(column: Column, targets: readonly Table[]): ForeignKey[] {
  const { table } = column;
  const stem = /^(.+)_id$/.exec(wordsOf(column))?.[1];
  if (!stem || column.generated || (column.default && column.default.kind !== 'constant')) return [];
  const named = (noun: string): Table | undefined =>
    targets
      .filter((other) => isNamed(other, noun) && keyThrough(column, other) && !isOfSignIn(other))
      .sort((a, b) => Number(b.schema === table.schema) - Number(a.schema === table.schema))[0];
  const isTree = stem === 'parent' && !typeColumnOf(column) && keyThrough(column, table);
  const target = isTree ? table : (named(stem) ?? named(stem.replace(ROLE, '')));
  // In `orders`, `order_id` is the row's own number.
  if (!target || (target === table && (column.notNull || !ROLE.test(`${stem}_`)))) return [];
  return [keyThrough(column, target)!];
}

/** The same tables with those links. `isTarget` says which tables a link may lead to. */
export function withGuessedLinks(
  live: LiveRegistry,
  isTarget: (table: Table) => boolean,
  hasFactory: (table: Table) => boolean,
): LiveRegistry {
  const { declared, catalog, realName } = live;
  const targets = lazy(() => registry.tables.filter(isTarget));
  const registry: LiveRegistry = new LiveRegistry(declared, catalog, realName, (table, keys) => {
    const linksOn = (column: Column): ForeignKey[] => keys.filter(({ columns }) => columns.includes(column));
    // `relations()` may tie such a column to one of its tables. `file_id` beside `file_type` does mean a file.
    const isPolymorphic = ({ enforced, target, columns: [column, ...others] }: ForeignKey): boolean =>
      !enforced &&
      others.length === 0 &&
      typeColumnOf(column!) !== undefined &&
      !isNamed(target, wordsOf(column!).slice(0, -3));
    const loose = table.columns.filter((column) => linksOn(column).length === 0);
    const guessed = loose.flatMap((column) => guessKey(column, targets()));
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
