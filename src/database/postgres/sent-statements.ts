// What the code inside a transaction has sent to Postgres, on any connection. The server knows who waits for a lock,
// but not on whose behalf. The client may be any library's, so this is read where nearly all write: at the socket.
import { Socket } from 'node:net';
import { setTimeout } from 'node:timers';
import type { Internal } from '../../schema/internals.js';
import { entry, processWide } from '../../support/collections.js';
import { clientOf } from '../connection/connection.js';
import { override } from '../transaction/interception.js';
import { ambient, type Transaction } from '../transaction/transaction.js';

/** A client may send several statements before the first is answered. */
const MOST_STATEMENTS = 20;
/** By default, the server shows little more of a statement. */
const MOST_CHARACTERS = 1000;

/** What went through one socket, or through Drizzle to one client. */
interface Channel {
  texts: string[];
  /** The names of the statements that were prepared there. The unnamed one is prepared for each use. */
  readonly names: Set<string>;
  /** Whether the last statement was prepared before the transaction, so that its text is unknown. */
  lacksText: boolean;
  /** Whether nothing has come back since the last statement. */
  isWaiting(): boolean;
}

const watched = processWide('sent-statements', () => new WeakMap<Transaction, Map<object, Channel>>());
const taps = processWide('taps', () => ({
  removers: new Map<object, () => void>(),
  transactions: 0,
  timer: undefined as NodeJS.Timeout | undefined,
}));
/**
 * How long the taps stay after a call. Calls come in quick succession, and each change to a prototype slows its users.
 */
const LINGER = 1000;

/** The Query, Parse and Bind messages in a write of Postgres's protocol. Any other write has none. */
function* statementsIn(bytes: unknown): Generator<{ name: string; text?: string }> {
  if (!Buffer.isBuffer(bytes)) return;
  for (let at = 0; at + 5 <= bytes.length;) {
    const [type, end] = [String.fromCharCode(bytes[at]!), at + 1 + bytes.readUInt32BE(at + 1)];
    if (!/[a-z]/i.test(type) || end > bytes.length || end < at + 5) return;
    if ('QPB'.includes(type)) {
      const start = bytes.toString('utf8', at + 5, Math.min(end, at + 4 * MOST_CHARACTERS));
      const [first = '', second = ''] = start.split('\0', 2);
      yield type === 'Q' ? { name: '', text: first } : type === 'P' ? { name: first, text: second } : { name: second };
    }
    at = end;
  }
}

/** The record of this channel in each watched transaction around the running code. */
function channelsOf(key: object): Set<Channel> {
  const channels = new Set<Channel>();
  const blank = (): Channel => ({ texts: [], names: new Set(['']), lacksText: false, isWaiting: () => false });
  for (let around = ambient.getStore(); around; around = around.enclosing) {
    const all = watched.get(around.root);
    if (all) channels.add(entry(all, key, blank));
  }
  return channels;
}

function addText(channel: Channel, text: string): void {
  channel.texts = [...channel.texts, text.slice(0, MOST_CHARACTERS)].slice(-MOST_STATEMENTS);
}

function noteWrite(socket: Socket, bytes: unknown): void {
  for (const { name, text } of statementsIn(bytes)) {
    const { bytesRead } = socket;
    for (const channel of channelsOf(socket)) {
      if (text !== undefined) {
        channel.names.add(name);
        addText(channel, text);
      }
      channel.lacksText = !channel.names.has(name);
      channel.isWaiting = () => socket.bytesRead === bytesRead && !socket.destroyed;
    }
  }
}

function notePrepared(session: Internal, query: Internal): void {
  for (const channel of channelsOf(clientOf({ session }))) addText(channel, query.sql);
}

/** Wraps a method to record its calls. Outside a furrow transaction, the method behaves as before. */
function tap(prototype: Internal, method: string, note: (target: Internal, first: unknown) => void): void {
  if (taps.removers.has(prototype)) return;
  const original = prototype[method];
  function tapped(this: unknown, ...args: unknown[]): unknown {
    if (ambient.getStore()) note(this, args[0]);
    return original.apply(this, args);
  }
  const restore = override(prototype, method, tapped);
  taps.removers.set(prototype, () => {
    // If another library has wrapped the method since, leave both wrappers in place.
    if (prototype[method] === tapped && taps.removers.delete(prototype)) restore();
  });
}

function removeTapsIfIdle(): void {
  if (taps.transactions === 0) for (const remove of taps.removers.values()) remove();
}

export interface SentStatements {
  /**
   * Whether a statement with this text went to another connection. `text` is null if the server hides it from this
   * role.
   */
  include(text: string | null): boolean;
  /** Whether any statement was given to this client through Drizzle. */
  wentTo(client: object): boolean;
}

/** `lastOwn` is what the transaction sends before it asks, which tells its own connection from the others. */
export function watchStatements({ root, setting }: Transaction, lastOwn: string): SentStatements {
  tap(Socket.prototype, 'write', noteWrite);
  // Bun SQL and Neon's driver write to no socket of Node's, and a statement that waits for a pool has reached none.
  tap((setting.db as Internal).session.constructor.prototype, 'prepareQuery', notePrepared);
  const channels = entry(watched, root, () => {
    taps.transactions++;
    root.onEnd(() => {
      watched.delete(root);
      if (--taps.transactions === 0) (taps.timer ??= setTimeout(removeTapsIfIdle, LINGER).unref()).refresh();
    });
    return new Map<object, Channel>();
  });
  const mayHaveSent = ({ texts, lacksText, isWaiting }: Channel, text: string | null): boolean =>
    text === null
      ? isWaiting()
      : texts.some((sent) => sent.startsWith(text.slice(0, MOST_CHARACTERS))) || (lacksText && isWaiting());
  return {
    include: (text) => [...channels.values()].some((one) => !one.texts.includes(lastOwn) && mayHaveSent(one, text)),
    wentTo: (client) => channels.has(client),
  };
}
