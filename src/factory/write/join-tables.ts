// The way from a row to the children of its `has`: by a key of theirs, or through a join table.
import { namesActor } from '../../meaning/keys.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { columnByProperty, isRequired, propertiesOf } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import type { Children } from '../define/recipe.js';

export type KnownTables = TableRegistry & { readonly tables: readonly Table[] };

export interface Join {
  /** From the join table to the row, and to its child. */
  readonly near: ForeignKey;
  readonly far: ForeignKey;
}

const keysTo = (table: Table, { id }: Table): ForeignKey[] =>
  table.foreignKeys.filter(({ target }) => target.id === id);

function joinsIn(table: Table, parent: Table, child: Table, via: string | undefined): Join[] {
  const isNamed = (key: ForeignKey): boolean => via === undefined || key.columns.includes(columnByProperty(table, via));
  const joins = keysTo(table, parent)
    .filter(isNamed)
    .flatMap((near) => keysTo(table, child).flatMap((far) => (far === near ? [] : [{ near, far }])));
  // A membership's `invitedBy` is not what it links.
  const required = joins.filter(({ near, far }) => isRequired(near) && isRequired(far));
  const plain = joins.filter(({ far }) => !namesActor(far));
  return [plain.filter((join) => required.includes(join)), plain, required].find(({ length }) => length > 0) ?? joins;
}

/** Undefined if the child points at the row itself, or nothing joins the two. */
export function joinFor(
  registry: KnownTables,
  { through, via }: Children,
  parent: Table,
  child: Table,
): Join | undefined {
  if (!through && (keysTo(child, parent).length > 0 || (via !== undefined && child.columnsByProperty.has(via))))
    return undefined;
  const between = (table: Table): boolean =>
    table.id !== parent.id && table.id !== child.id && joinsIn(table, parent, child, undefined).length > 0;
  const tables = through
    ? [registry.table(through.table)]
    : registry.tables.filter(between).filter((table) => tableMeaningOf(table).isLink);
  if (tables.length === 0) return undefined;
  if (tables.length > 1) {
    throw invalid(
      `has(): several tables join "${parent.id}" and "${child.id}" (${tables.map(({ id }) => id).join(', ')}). Name one: has(child, count, { through: ${tables[0]!.name} }).`,
    );
  }
  const joins = joinsIn(tables[0]!, parent, child, via);
  if (joins.length === 1) return joins[0];
  const { id } = tables[0]!;
  if (joins.length === 0)
    throw invalid(`has(): "${id}" does not join "${parent.id}" and "${child.id}". It needs a key to each.`);
  const ways = joins.map(({ near, far }) => `${propertiesOf(near.columns)} to ${propertiesOf(far.columns)}`);
  const advice = joins.every(({ near }) => near === joins[0]!.near)
    ? `Give has() a factory of "${id}" that sets the key`
    : `Name its column that points at this row: { via: '${joins[0]!.near.columns.at(-1)!.property}' }`;
  throw invalid(
    `has(): "${id}" joins "${parent.id}" and "${child.id}" in several ways (${ways.join('; ')}). ${advice}.`,
  );
}
