// The hashes that are already stored show how the application makes them.
import type { Database } from '../../database/database.js';
import type { Column } from '../../schema/model.js';
import type { Algorithm } from './auth-source.js';

const MOST_READ = 5000;

const FORMS: readonly (readonly [Algorithm, RegExp])[] = [
  ['bcrypt', /^\$2[abxy]?\$\d\d\$/],
  ['argon2', /^\$argon2(id?|d)\$/],
  // Django reads PBKDF2 whichever of its hashers comes first.
  ['PBKDF2', /^(pbkdf2_sha(1|256)\$\d+\$|argon2\$argon2|bcrypt(_sha256)?\$\$2|scrypt\$\d+\$[^$]+\$\d+\$\d+\$)/],
  ['Better Auth', /^[\da-f]{32}:[\da-f]{128}$/],
];

/** The fake hashes that furrow gives the other accounts. A real hash has capitals too. */
const MADE_UP = /^\$2b\$10\$[a-z\d]{0,53}$/;
/** A digest, alone or among other fields. A word such as `secret` is no evidence. */
const SOME_HASH = /^[\da-f]{32,}$|^[\w+/]{27,}={1,2}$|[$:.}][\w+/.=-]{20,}/i;

/** The commonest algorithm that furrow knows, or `other` if all hashes are of forms that it does not. */
export async function storedAlgorithm(database: Database, column: Column): Promise<Algorithm | 'other' | undefined> {
  // A dry run may come before the migrations.
  if (!(await database.exists(column.table))) return undefined;
  const hashes: string[] = [];
  let read = 0;
  for await (const page of database.scan(column.table, [column])) {
    const values = page.map((row) => row[column.property]);
    hashes.push(...values.filter((value) => typeof value === 'string').filter((text) => !MADE_UP.test(text)));
    if ((read += page.length) >= MOST_READ) break;
  }
  const [commonest] = FORMS.map(([algorithm, form]) => ({
    algorithm,
    count: hashes.filter((one) => form.test(one)).length,
  }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  return commonest?.algorithm ?? (hashes.some((hash) => SOME_HASH.test(hash)) ? 'other' : undefined);
}
