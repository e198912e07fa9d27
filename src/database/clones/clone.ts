import type { Client } from '../connection/drivers.js';

/** The data that a test database started with. */
export interface Baseline {
  restore(): Promise<void>;
  /** Puts back what a rollback does not: sequences. */
  rewind(): Promise<void>;
}

/** A private copy of a template. */
export interface Clone extends Baseline {
  readonly client: Client;
  readonly url: string | undefined;
  /** Closes it, and deletes it. */
  drop(): Promise<void>;
}

export interface Template {
  /** Differs whenever the contents would. */
  readonly key: string;
  /** Migrates and seeds an empty database. */
  build(client: Client): Promise<void>;
}

/** Templates beyond these many are deleted, the oldest first. */
export const MOST_TEMPLATES = 8;

/** How long a restore waits for a transaction that a test left open, in milliseconds. */
export const RESTORE_LOCK_TIMEOUT = 5000;

export async function closing<T>(client: Client, work: (client: Client) => Promise<T>): Promise<T> {
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
