// Looks at a project's database through the checkout's own drivers, never through furrow.
import { randomBytes } from 'node:crypto';
import { basename } from 'node:path';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { inject } from 'vitest';

export interface Database {
  /** What `reset --confirm` asks for. */
  name: string;
  query(text: string): Promise<Record<string, unknown>[]>;
}

export function sqliteDatabase(file: string): Database {
  return {
    name: basename(file),
    async query(text) {
      const sqlite = new Sqlite(file, { readonly: true });
      try {
        return sqlite.prepare<[], Record<string, unknown>>(text).all();
      } finally {
        sqlite.close();
      }
    },
  };
}

async function queryPostgres(url: URL, text: string): Promise<Record<string, unknown>[]> {
  const client = new pg.Client(url.href);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

export async function createPostgresDatabase(): Promise<Database & { url: URL; drop(): Promise<unknown> }> {
  const server = new URL(inject('postgresUrl'));
  const name = `app_${randomBytes(4).toString('hex')}`;
  const url = new URL(server);
  url.pathname = name;
  await queryPostgres(server, `create database ${name}`);
  return {
    name,
    url,
    query: (text) => queryPostgres(url, text),
    drop: () => queryPostgres(server, `drop database ${name} with (force)`),
  };
}
