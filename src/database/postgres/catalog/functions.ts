// A trigger or a CHECK often leaves its work to a function, whose text then says what it does.
import { POSTGRES } from '../../../schema/postgres/dialect.js';
import { entry, groupBy } from '../../../support/collections.js';
import { calledNames, tokenizeNested } from '../../../support/sql-tokens.js';

/** The text of the application's functions that some code calls, however indirectly. */
export type CalledCode = (code: string) => string;

export interface FunctionRow {
  name: string;
  code: string;
}

export const FUNCTIONS_QUERY = `
  select lower(proname) as name, coalesce(nullif(prosrc, ''), pg_get_functiondef(p.oid)) as code
  from pg_proc p join pg_language l on l.oid = prolang
  where lanname not in ('c', 'internal') and pronamespace not in ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
    and not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e')
  order by p.oid`;

export function calledCodeIn(rows: readonly FunctionRow[]): CalledCode {
  const byName = groupBy(rows, ({ name }) => name);
  const calls = new Map<string, string[]>();
  return (code) => {
    const found = new Set([code]);
    for (const text of found)
      for (const name of entry(calls, text, () => calledNames(tokenizeNested(text, POSTGRES.lexicon))))
        for (const called of byName.get(name) ?? []) found.add(called.code);
    return [...found].slice(1).join('\n');
  };
}
