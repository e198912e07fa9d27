import type { Connection } from '../connection/connection.js';

export async function hasPgcrypto(connection: Connection): Promise<boolean> {
  return (await connection.query("select 1 from pg_extension where extname = 'pgcrypto'")).length > 0;
}
