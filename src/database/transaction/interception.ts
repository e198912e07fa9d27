// Ways to come between Drizzle and its driver, without changing what the application's own objects do afterwards.
import type { Internal } from '../../schema/internals.js';
import { lazy } from '../../support/collections.js';
import type { DrizzleDatabase } from '../connection/connection.js';

/** Gets a statement's text and the function that sends it. Returns what that does. */
export type Interceptor = (text: string, send: () => unknown) => unknown;

const PREPARES = ['prepareQuery', 'prepareRelationalQuery'];
const SENDS = ['run', 'all', 'get', 'values'];

/** Sets a property on one object, hiding its class's. Returns a function that undoes this. */
export function override(target: Internal, name: string, value: unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(target, name);
  target[name] = value;
  return () => (own ? Object.defineProperty(target, name, own) : delete target[name]);
}

/** The session's methods that prepare a statement, changed so that it is sent through `intercept`. */
export function interceptedMethods(db: DrizzleDatabase, intercept: Interceptor): [string, unknown][] {
  const { session, resultKind }: Internal = db;
  // A synchronous driver's `execute` only puts off a call of one of the others.
  const sends = resultKind === 'sync' ? SENDS : [...SENDS, 'execute'];
  const intercepted = (prepared: object, text: string): object =>
    new Proxy(prepared, {
      get: (target: Internal, name: string) =>
        sends.includes(name) && target[name]
          ? (...values: unknown[]) => intercept(text, () => target[name](...values))
          : target[name],
    });
  return PREPARES.filter((name) => session[name]).map((name) => {
    const prepare = session[name].bind(session);
    return [name, (query: Internal, ...rest: unknown[]) => intercepted(prepare(query, ...rest), query.sql)];
  });
}

/** A Drizzle database like this one, whose session has these members in place of its own. */
export function withSession(db: DrizzleDatabase, members: Iterable<[string, unknown]>): Internal {
  const base: Internal = db;
  const session = Object.assign(Object.create(base.session), Object.fromEntries(members));
  const builderOn = ([name, builder]: [string, object]): [string, object] => [
    name,
    Object.create(builder, { session: { value: session } }),
  ];
  const query = lazy(() => Object.fromEntries(Object.entries<object>(base.query ?? {}).map(builderOn)));
  return Object.create(base, { session: { value: session }, query: { get: query } });
}
