// Which of a configuration's credentials count, and when they mean TLS.
import type { Credentials, OptionalTls } from '../connection/drivers.js';
import type { UrlReading } from '../connector.js';
import { searchPathOf } from './search-path.js';

const SSL_MODES: unknown[] = ['require', 'allow', 'prefer', 'verify-full'];

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';

/** drizzle-kit tries the parts first, and takes the url only if one of them is missing or malformed. */
function hasWholeParts({ host, port, user, password, database, ssl }: Credentials): boolean {
  return (
    [host, database].every(isText) &&
    [user, password].every((part) => part === undefined || isText(part)) &&
    (port === undefined || Number(port) >= 1) &&
    (ssl === undefined || typeof ssl === 'boolean' || SSL_MODES.includes(ssl) || ssl instanceof Object)
  );
}

const ifOffered = (ssl: unknown): OptionalTls => ({ ifOffered: ssl });

/**
 * With `pg`, drizzle-kit asks for TLS unless the credentials set `ssl`. furrow also reaches a server that has no TLS.
 */
function sslOfParts(credentials: Credentials): unknown {
  const { ssl } = credentials;
  if (ssl === 'prefer' || ssl === 'allow') return ifOffered(ssl);
  if ('ssl' in credentials || /^(prefer|require|verify-|no-verify)/.test(process.env.PGSSLMODE ?? '')) return ssl;
  return ifOffered('prefer');
}

/** drizzle-kit ignores an `ssl` beside a url, so here it can add TLS, but neither demand nor weaken it. */
function sslBesideUrl(url: string, ssl: unknown): unknown {
  return ssl && !/[?&]ssl\w*=/.test(url) ? ifOffered(ssl) : undefined;
}

export function serverCredentials(credentials: Credentials): Credentials {
  const { url, host, port, user, password, database, ssl } = credentials;
  const chosen =
    url && !hasWholeParts(credentials)
      ? { url, ssl: sslBesideUrl(url, ssl) }
      : { host, port: Number(port) || undefined, user, password, database, ssl: sslOfParts(credentials) };
  return Object.fromEntries(Object.entries(chosen).filter(([, value]) => value !== undefined));
}

/** What Prisma, Rails and others put in a URL for themselves. postgres.js would send these to the server, which refuses them. */
const CLIENT_PARAMETER =
  /^(schema|connection_limit|pool|(pool|socket|checkout)_timeout|pgbouncer|statement_cache_size|prepared_statements|encoding|channel_binding|schema_search_path|searchpath|current_?schema)=/i;

/** Prisma's `?schema=` names the one schema that is the application's. */
export function readServerUrl(url: string): UrlReading | undefined {
  const [, address, query = ''] = /^postg(?:res|resql|is)(?:\+\w+)?(:\/\/[^?]*)(?:\?(.*))?$/.exec(url) ?? [];
  if (!address) return undefined;
  const kept = query.split('&').filter((parameter) => parameter && !CLIENT_PARAMETER.test(parameter));
  const parameters = new URLSearchParams(query);
  const schema = parameters.get('schema');
  return {
    url: `postgres${address}${kept.length > 0 ? '?' : ''}${kept.join('&')}`,
    schemas: schema ? [schema] : undefined,
    searchPath: schema ? undefined : searchPathOf(parameters),
  };
}
