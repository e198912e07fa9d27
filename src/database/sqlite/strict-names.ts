import type { Internal } from '../../schema/internals.js';
import { entry } from '../../support/collections.js';

const escapeName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

const databases = new WeakMap<object, Internal>();

/**
 * Bun's SQLite reads a name in double quotes as text if there is no such column. This returns a view of `db` that puts
 * names in backticks, so that a missing column is an error.
 */
export function withStrictNames(db: Internal): Internal {
  return entry(databases, db, () =>
    Object.create(db, { dialect: { value: Object.create(db.dialect, { escapeName: { value: escapeName } }) } }),
  );
}
