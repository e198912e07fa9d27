// What it costs to undo a test that touched 3 of 50 tables. The test's own statements are not counted.
import { sql } from 'drizzle-orm';
import { createTestDatabase } from 'furrow/testing';

const [url, variant] = process.argv.slice(2);
const names = Array.from({ length: 50 }, (_, i) => `t${i}`);
const SEEDED = variant === 'truncate' ? 0 : 5;
const ROUNDS = variant === 'truncate' ? 20 : 200;

const database = await createTestDatabase({
  dialect: 'postgresql',
  url,
  async migrate(db) {
    for (const [i, name] of names.entries()) {
      await db.execute(
        sql.raw(`create table ${name} (id serial primary key, parent integer references t${i >> 1}, body text)`),
      );
      await db.execute(sql.raw(`insert into ${name} (body) select 'seeded' from generate_series(1, ${SEEDED})`));
    }
  },
});

let total = 0;
const timed = async <T>(work: () => Promise<T>): Promise<T> => {
  const start = performance.now();
  const result = await work();
  total += performance.now() - start;
  return result;
};
const truncating = {
  db: database.db,
  end: () => database.db.execute(sql.raw(`truncate ${names.join()} restart identity`)),
};

for (let round = 0; round < ROUNDS; round++) {
  const { db, end } =
    variant === 'truncate'
      ? truncating
      : await timed(() => database.begin(`test ${round}`, variant as 'rollback' | 'restore'));
  for (const name of ['t0', 't1', 't2']) {
    const { rows } = await db.execute(sql.raw(`insert into ${name} (body) values ('x') returning id`));
    if (rows[0].id !== SEEDED + 1) throw new Error(`${name} was not put back.`);
  }
  await timed(end);
}
await database.close();
console.log(JSON.stringify({ ms: total / ROUNDS }));
