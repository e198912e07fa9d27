import type { Connection } from '../connection/connection.js';

/** Hashes with pgcrypto, in whichever schema that is installed. Nothing if it is not. */
export async function bcrypt(
  connection: Connection,
  cost: number,
): Promise<((password: string) => Promise<string>) | undefined> {
  const [extension] = await connection.query<{ schema: string }>(
    "select extnamespace::regnamespace::text as schema from pg_extension where extname = 'pgcrypto'",
  );
  if (!extension) return undefined;
  const { schema } = extension;
  return async (password) => {
    const statement = `select ${schema}.crypt($1::text, ${schema}.gen_salt('bf', ${cost})) as hash`;
    const [row] = await connection.query<{ hash: string }>(statement, [password]);
    return row!.hash;
  };
}
