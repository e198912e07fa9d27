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
    // Past Drizzle, whose logger would print the password.
    const { client } = connection;
    const result = await connection.attempt(() => client[client.unsafe ? 'unsafe' : 'query'](statement, [password]));
    return (result.rows ?? result)[0].hash;
  };
}
