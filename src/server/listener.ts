import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { FurrowError, messageOf } from '../support/errors.js';
import { failureResponse, Refusal } from './failures.js';
import type { Server } from './server.js';

const LOOPBACK = '127.0.0.1';

export interface Listener {
  readonly url: string;
  close(): Promise<void>;
}

function handlerOf({ fetch }: Server): RequestListener {
  const answer = getRequestListener(fetch, {
    hostname: LOOPBACK,
    // The user's factories run in this process, and should find the real Request and Response.
    overrideGlobalObjects: false,
    autoCleanupIncoming: false,
    // Since `fetch` answers its own failures, this is a request from which no URL could be made.
    errorHandler: (error) => failureResponse(new Refusal('INVALID_PARAMETER', `${messageOf(error)}.`)),
  });
  return async (incoming, outgoing) => {
    await answer(incoming, outgoing);
    // The rest of a refused body is thrown away, or it would block the next request on its connection.
    incoming.removeAllListeners('data').resume();
  };
}

/** Port 0 picks a free one. */
export async function listen(server: Server, port: number): Promise<Listener> {
  const http = createServer(handlerOf(server));
  try {
    await once(http.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    const isTaken = (cause as { code?: string }).code === 'EADDRINUSE';
    const problem = isTaken ? 'is in use' : `cannot be opened (${messageOf(cause)})`;
    const message = `Port ${port} ${problem}. Choose another with --port, or a free one with --port 0.`;
    throw new FurrowError('INVALID_ARGUMENT', message, { cause });
  }
  return {
    url: `http://${LOOPBACK}:${(http.address() as AddressInfo).port}`,
    async close() {
      // A browser keeps its connections open.
      http.close().closeAllConnections();
      await once(http, 'close');
    },
  };
}
