// What `parent()` gives where there is no database.
import { sameColumnIn, valuesIn } from '../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import { plainRegistry } from '../../schema/registry.js';
import { entry } from '../../support/collections.js';
import { isExisting } from '../define/existing.js';
import { knownOf } from '../define/known-row.js';
import { blankRecipe, type Recipe, withLayer } from '../define/recipe.js';
import { ancestorPath } from '../parents/ancestor-path.js';
import { madeParentOf } from '../parents/key-values.js';
import { keysOf, nullKeyError } from '../parents/parent-reader.js';
import type { Draft } from '../row/draft.js';
import type { AncestorSource } from '../row/environment.js';
import { givenFor, recycledFor } from '../row/foreign-keys.js';
import { Plan } from '../row/plan.js';
import { selectedRow, selectedValue } from '../row/selected.js';

/** The factory of the row's parent, as far as the row says. */
function recipeBehind(draft: Draft, key: ForeignKey, values: readonly unknown[]): Recipe | undefined {
  const known = knownOf(draft.cell(key.columns.at(-1)!).value);
  if (known) return withLayer(known.recipe, known.key);
  const given = givenFor(draft, key);
  const recipe = given && !isExisting(given) ? given : blankRecipe(key.target.drizzle);
  const isIt = (row: Row): boolean => valuesIn(row, key.targetColumns).every((value, i) => value === values[i]);
  const recycled = recycledFor(draft, key.target)?.rows?.find(isIt) ?? {};
  const writable = key.target.columns.filter(({ generated, property }) => !generated && property in recycled);
  return withLayer(recipe, Object.fromEntries(writable.map(({ property }) => [property, recycled[property]])));
}

const stubs = new WeakMap<Draft, Map<string, Draft>>();

const nameOf = (key: ForeignKey, values: readonly unknown[]): string =>
  JSON.stringify([key.target.id, key.columns.map(({ name }) => name), values.map(String)]);

/** The parent that `parent()` gave for these values of the key, if it was asked. */
export const parentRead = (draft: Draft, key: ForeignKey, values: readonly unknown[]): Draft | undefined =>
  stubs.get(draft)?.get(nameOf(key, values));

/** `draftOf` builds one row. */
export function stubParents(draftOf: (recipe: Recipe) => Draft): AncestorSource {
  function parentOf(draft: Draft, key: ForeignKey): Draft {
    const values = key.columns.map((column) => selectedValue(draft, sameColumnIn(draft.table, column)));
    if (values.includes(null)) throw nullKeyError(key);
    const made = draft.origin && madeParentOf(draft, key, values);
    if (made) return made;
    return entry(
      entry(stubs, draft, () => new Map()),
      nameOf(key, values),
      () => {
        const recipe = recipeBehind(draft, key, values)!;
        const { table } = Plan.of(plainRegistry, recipe);
        const own = key.targetColumns.map((column, i) => [sameColumnIn(table, column).property, values[i]]);
        return draftOf(withLayer(recipe, Object.fromEntries(own)));
      },
    );
  }

  return {
    latestParentTime: () => undefined,
    ancestor(draft, reader, table: Table, via) {
      // Which table is the tenant is not known here, so paths that would agree through it are all allowed.
      const path = ancestorPath(draft.table, keysOf(draft), table, via, ([first]) => first!.length > 1);
      for (const column of path[0]!.columns) draft.noteRead(reader, column);
      const found = path.reduce(parentOf, draft);
      return selectedRow(found);
    },
  };
}
