import { db, measure, variant } from '../connection.js';
import { ROWS, TABLE_NAMES } from '../rows.js';
import { comments, COUNTS, posts, users } from '../workload.js';

const tables = { users, posts, comments };

if (variant === 'load') {
  await measure(async () => {
    for (const name of TABLE_NAMES) {
      for (let done = 0; done < COUNTS[name]; done += 1000) {
        await db.insert(tables[name]).values(Array.from({ length: 1000 }, (_, i) => ROWS[name](done + i)));
      }
    }
  }, COUNTS);
} else {
  let n = 0;
  const insert = async (): Promise<unknown> => db.insert(users).values(ROWS.users(n++)).returning();
  for (let i = 0; i < 500; i++) await insert();
  await measure(insert, { users: 2500 }, 2000);
}
