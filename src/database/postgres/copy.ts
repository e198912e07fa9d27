import type { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import copyStreams from 'pg-copy-streams';
import type { Column, Table } from '../../schema/model.js';
import type { Connection, OpenWrite } from '../connection/connection.js';
import { translate } from '../connection/failures.js';

/** A COPY stays open while its rows are being made, and must end well within a `statement_timeout`. */
const MOST_MILLISECONDS = 500;

class Copy implements OpenWrite {
  private readonly startedAt = performance.now();
  private readonly stream: Writable;
  private readonly stored: Promise<void>;
  private hasFailed = false;
  private onFailure = (): void => {};

  constructor(
    connection: Connection,
    table: Table,
    readonly statement: string,
  ) {
    this.stream = connection.client.query(copyStreams.from(statement));
    this.stored = new Promise((resolve, reject) => {
      this.stream.on('finish', resolve).on('error', (error) => reject(translate(error, table)));
    });
    this.stored.catch(() => {
      this.hasFailed = true;
      this.onFailure();
    });
  }

  /** Waits only until the socket has taken the data. */
  async write(data: Buffer): Promise<void> {
    if (!this.hasFailed) {
      await new Promise<unknown>((resolve) => {
        this.onFailure = () => resolve(undefined);
        this.stream.write(data, resolve);
      });
    }
    if (this.hasFailed) await this.stored;
  }

  /** Whether it takes more rows. */
  get isOpen(): boolean {
    return !this.stream.writableEnded && performance.now() - this.startedAt < MOST_MILLISECONDS;
  }

  end(): Promise<void> {
    if (!this.hasFailed && !this.stream.writableEnded) this.stream.end();
    return this.stored;
  }
}

/**
 * The COPY stays open, so that the next batch is made while the server stores this one. Any other statement ends it.
 */
export async function copyIn(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  data: Buffer,
  checksKeys: boolean,
): Promise<void> {
  const statement = `copy ${connection.tableName(table)} (${connection.columnList(columns)}) from stdin`;
  const gate = connection.gate!;
  const open = gate.openWrite;
  if (open instanceof Copy && open.statement === statement && open.isOpen) await open.write(data);
  else await connection.attempt(() => (gate.openWrite = new Copy(connection, table, statement)).write(data), table);
  if (!checksKeys) return;
  // Keys are checked when a COPY ends, so start ending it now. A failure is reported by the next statement.
  gate.openWrite?.end().catch(() => {});
  await setImmediate();
}
