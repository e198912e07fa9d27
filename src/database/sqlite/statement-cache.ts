import type { Internal } from '../../schema/internals.js';
import { entry } from '../../support/collections.js';
import { withSession } from '../transaction/interception.js';

const MOST_STATEMENTS = 64;
const LONGEST_TEXT = 20_000;
/** A pragma acts when it is prepared, and a savepoint's name is used once. */
const REUSABLE = ['select', 'insert', 'commit'];

const statementsByClient = new WeakMap<object, Map<string, unknown>>();
const databases = new WeakMap<object, Internal>();

function prepare(client: Internal, text: string): unknown {
  if (text.length > LONGEST_TEXT || !REUSABLE.some((verb) => text.startsWith(verb))) return client.prepare(text);
  const statements = entry(statementsByClient, client, () => new Map());
  if (statements.size >= MOST_STATEMENTS && !statements.has(text)) statements.clear();
  return entry(statements, text, () => client.prepare(text));
}

/** A better-sqlite3 database for furrow's own statements. Preparing one takes about as long as running it. */
export function withReusedStatements(db: Internal): Internal {
  const { client } = db.session;
  return entry(databases, db, () =>
    withSession(db, [['client', { prepare: (text: string) => prepare(client, text) }]]),
  );
}
