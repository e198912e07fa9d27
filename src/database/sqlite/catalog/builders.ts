import type { CatalogColumn } from '../../../schema/catalog.js';
import type { Internal } from '../../../schema/internals.js';
import { SQLITE } from '../../../schema/sqlite/dialect.js';
import { tokenize } from '../../../support/sql-tokens.js';
import type { Builders } from '../../declaring.js';

/** By SQLite's rules of affinity. A type that says more, as `datetime` and `json` do, is kept as a custom one. */
function builderOf(core: Internal, { name, type }: CatalogColumn): Internal {
  if (/^bool/i.test(type)) return core.integer(name, { mode: 'boolean' });
  if (/int/i.test(type)) return core.integer(name);
  if (/char|clob|text|^(any)?$/i.test(type)) {
    const size = tokenize(type, SQLITE.lexicon).find(({ kind }) => kind === 'number');
    return core.text(name, { length: Number(size?.value) || undefined });
  }
  if (/blob/i.test(type)) return core.blob(name, { mode: 'buffer' });
  if (/real|floa|doub/i.test(type)) return core.real(name);
  return /^(date|time|json|uuid|decimal)/i.test(type)
    ? core.customType({ dataType: () => type })(name)
    : core.numeric(name);
}

export async function loadBuilders(): Promise<Builders> {
  const core: Internal = await import('drizzle-orm/sqlite-core');
  return {
    core,
    table: ({ name }, columns, extras) => core.sqliteTable(name, columns, extras),
    column: (column) => builderOf(core, column),
  };
}
