// SQLite has no sequence to reserve from, but a transaction is the only writer. So ids are counted here, per
// connection. A factory called from a hook then sees the ids that the outer call has promised to its rows.
import { processWide } from '../../support/collections.js';

const reserved = processWide('reserved-ids', () => new WeakMap<object, Map<string, number | bigint>>());

/** The highest id promised for each table. Outside a transaction, no id is promised. */
export function reservedIds(client: object): Map<string, number | bigint> | undefined {
  return reserved.get(client);
}

export async function withReservedIds<T>(client: object, work: () => Promise<T>): Promise<T> {
  const outer = reserved.get(client);
  reserved.set(client, new Map(outer));
  try {
    return await work();
  } finally {
    if (outer) reserved.set(client, outer);
    else reserved.delete(client);
  }
}
