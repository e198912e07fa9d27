// Names a database on a server. The driver is asked where it connects, since each reads a url and `PG*` in its own way.
import { dirname } from 'node:path';
import { isLikePg } from '../connection/connection.js';
import type { Client } from '../connection/drivers.js';
import type { Target } from '../connector.js';

interface Address {
  /** A name, an IP address or a socket's folder. */
  readonly host: string;
  readonly port: number;
}

interface Route {
  readonly addresses: readonly Address[];
  readonly user: string;
  /** The `options` that the server is sent at the start. */
  readonly options: string | undefined;
}

/** What the server says of the connection. */
export interface Session {
  readonly name: string;
  readonly role: string;
}

const DEFAULT_PORT = 5432;
const LOCALHOST = /^(localhost|127\.0\.0\.1|\[?::1\]?)$/i;
const LOOPBACK = /^127(\.\d+){3}$/;
/** Where a machine's own server keeps its socket. */
const USUAL_SOCKET = /^((\/private)?\/tmp|(\/var)?\/run(\/postgresql)?)\/?$/;
/** How Neon, Supavisor and CockroachDB are told the project, where the host does not say it. */
const PROJECT_OPTION = /\b(?:endpoint|project|reference|cluster)=([\w.-]+)/;

function routeOf({ driver, native }: Client): Route {
  if (isLikePg(driver)) {
    // A client does not connect until it is told to.
    const { host, port, user, options } = new native.Client(native.options).connectionParameters;
    return { addresses: [{ host, port }], user, options };
  }
  if (driver === 'bun:sql') {
    const { hostname, path, port, username, query = '' } = native.options;
    // It keeps the parameters as it sends them, with a zero byte after each.
    return {
      addresses: [{ host: path ? dirname(path) : hostname, port: Number(port) }],
      user: username,
      options: query.replaceAll('\0', ' '),
    };
  }
  const { host, port, user, connection } = native.options;
  const addresses = (host as string[]).map((one, i) => ({ host: one, port: Number(port[i] ?? port[0]) }));
  return { addresses, user, options: connection.options };
}

const isSocket = ({ host }: Address): boolean => host.startsWith('/');
const isLocal = ({ host }: Address): boolean => LOCALHOST.test(host) || LOOPBACK.test(host) || USUAL_SOCKET.test(host);

/** As with Cloud SQL's `/cloudsql/project:region:instance`. */
const socketNamesProject = (address: Address): boolean => isSocket(address) && !isLocal(address);

/** A pooler takes `role.project`, and logs in as the role alone. `ann.lee` may also be just a role. */
function userNamesProject(user: string, { name, role }: Session): boolean {
  return user.includes('.') && (user !== role || user.startsWith('postgres.') || name === 'postgres');
}

function hostText(address: Address): string {
  const { host } = address;
  if (LOCALHOST.test(host)) return 'localhost';
  return !isSocket(address) && /^[^[].*:|^:/.test(host) ? `[${host}]` : host;
}

function addressText(address: Address): string {
  const needsPort = !socketNamesProject(address) || address.port !== DEFAULT_PORT;
  return `${hostText(address)}${needsPort ? `:${address.port}` : ''}`;
}

export function serverTarget(client: Client, session: Session): Target {
  const { addresses, user = session.role, options = '' } = routeOf(client);
  const { name, role } = session;
  const showsUser = user.includes('.') || user !== role;
  const login = [showsUser && user, PROJECT_OPTION.exec(options)?.[1]].filter(Boolean).join('+');
  const withLogin = (place: string): string => `${login && `${login}@`}${place}/${name}`;
  const place = addresses.map(addressText).join();
  const hosts = addresses.map(hostText).join();

  const full = withLogin(place);
  if (addresses.some(socketNamesProject)) return { full, short: full, aliases: [] };
  if (userNamesProject(user, session)) return { full, short: full, aliases: [withLogin(hosts)] };
  const [first, second] = addresses;
  if (!second && isLocal(first!)) return { full, short: name, aliases: [withLogin(`${first!.host}:${first!.port}`)] };
  const spellings = [addresses.map(({ host }) => host).join(), place.replace(/:\d+$/, '')];
  return { full, short: `${hosts}/${name}`, aliases: spellings.map((spelling) => `${spelling}/${name}`) };
}
