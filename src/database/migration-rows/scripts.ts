// Reads a folder of migrations, as Drizzle and the other tools that write SQL lay one out.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { globSync } from 'glob';

/** Files that undo a migration: golang-migrate's and Diesel's, Postgrator's, and Flyway's. */
const UNDOES = /(^|[._-])down\.sql$|\.undo\.|^U[\d._]+__/;
/** The comment that starts the undoing part of a file, in dbmate, goose, sql-migrate and tern. */
const UNDOING_PART = /^--[ \t]*(migrate:down|\+(goose|migrate) down|-+ create above \/ drop below)/im;
/** Migrations that are programs. */
const PROGRAM = /\.([cm]?[jt]s|rb|py|php|go|exs|cs|java|kt|rs|xml)$/;

export interface MigrationScripts {
  /** In the order in which they run. */
  readonly scripts: readonly string[];
  /** The files that may be migrations, and could not be read as SQL. */
  readonly unread: readonly string[];
}

function textOf(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** Both are empty if there is no such folder. */
export function readMigrationScripts(folder: string): MigrationScripts {
  const files = globSync('**/*', { cwd: folder, nodir: true, ignore: '**/node_modules/**' });
  const scripts: string[] = [];
  const unread: string[] = [];
  for (const file of files.sort(new Intl.Collator('en', { numeric: true }).compare)) {
    // Unlike the `schema.ts` of `drizzle-kit pull`, a migration has a number.
    if (PROGRAM.test(file) && /\d/.test(file)) unread.push(file);
    if (!/\.sql$/i.test(file) || UNDOES.test(basename(file))) continue;
    const text = textOf(join(folder, file));
    if (text === undefined) unread.push(file);
    else scripts.push(...text.split(UNDOING_PART)[0]!.split('--> statement-breakpoint'));
  }
  return { scripts, unread };
}
