// Parentheses are left out at random, so the database's own grammar decides what each text means.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { compile } from '../../src/inference/checks/compiler.js';
import { UNKNOWN } from '../../src/inference/sql-value.js';
import { plainRegistry } from '../../src/schema/registry.js';
import { onEachDatabase } from '../support/databases.js';
import { printedChecks, valueOn } from '../support/expressions.js';

const seed = Number(process.env.PROPERTY_SEED ?? 1);
const numRuns = Number(process.env.PROPERTY_RUNS ?? 300);

/** Alternatives are set apart by semicolons. B, N and T stand for a further condition, number and text. */
const GRAMMARS = {
  both: {
    B: String.raw`f; true; false; null; B and B; B or B; not B; B = B; B <> B; B is null; B is true; B is not false; N isnull;
      N = N; N != N; N < N; N <= N; N > N; N>=-1; N between N and N; N not between N and N; N in (N, 2); N not in (1, N);
      N is not null; T notnull; N is distinct from N; B is not distinct from B; T = T; T <> T; T in ('a', 'A ');
      T not in (T, 'ab'); T like 'a%'; T not like '_'; T like '%!%' escape '!'; (N, N) < (N, N); (N, T) = (N, T);
      (N, N) >= (1, N); case when B then B else B end; coalesce(B, B)`,
    N: `a; b; "b"; 0; 1; 2; -3; N + N; N - N; N * N; N / 2; N % 3; - N; + N; abs(N); length(T); coalesce(N, N); nullif(N, N);
      cast(B as integer); case N when N then N when 2 then N end; N /* - 1 */ - 1`,
    T: `s; v; 'a'; 'A '; 'b%'; ''; T || T; lower(T); upper(T); trim(T); substr(T, 2); coalesce(T, T); cast(N as text);
      case when B then T else T end`,
  },
  postgres: {
    B: `N = any (array[N, 1]); N <> all ('{1,2}'); N > all (array[N, 0]); T ilike 'A%'; T ~ '^a'; T !~* 'B'; T similar to '(a|b)%';
      T not like all (array['a%', '%b']); N between symmetric N and N; B is unknown; (N, T) is not null; T collate "C" < T;
      N operator(pg_catalog.<) N; N::boolean; N < 1.5; N * 0.5 >= N; T is json; v in ('a', 'b%')`,
    N: 'B::int; N::bigint; N::numeric::int; position(T in T); num_nonnulls(N, T); mod(N, 2); (array[N, N])[1]',
    T: `T::varchar; T::varchar(1); N::text; T || N; trim(both 'a' from T); trim(trailing from T); substring(T from 2 for 1); $$a$$`,
  },
  sqlite: {
    B: `N; N == N; N is N; N is not N; N not null; T glob '[a-b]*'; T not glob '?'; T collate nocase = T; T = T collate rtrim;
      T collate nocase < T; T collate nocase in ('A', 'B%'); T collate nocase between 'A' and T; N in (); T is T; T = x'61' || ''`,
    N: 'B; `a`; [b]; 0x2; 1e0 * N; cast(N / 2.0 as int); iif(B, N, N); instr(T, T); max(N, N)',
    T: 'N || N; T || N',
  },
};

const HOLE = /(?<!')\b[BNT]\b(?!['%])/g;
const rulesOf = (dialect, type) => `${GRAMMARS.both[type]}; ${GRAMMARS[dialect][type]}`.split(/;\s+/);

function randomChecks(dialect) {
  function write(type, depth, pick) {
    const rule = pick(rulesOf(dialect, type).filter((text) => depth > 0 || !text.match(HOLE)));
    return rule.replace(HOLE, (inner) => {
      const text = write(inner, depth - pick([1, 1, 2]), pick);
      return pick([text, text, `(${text})`]);
    });
  }
  const choices = fc.array(fc.noBias(fc.nat()), { minLength: 500, maxLength: 500 });
  return fc.sample(choices, { seed, numRuns }).map((numbers) => {
    let drawn = 0;
    return write('B', 3, (options) => options[numbers[drawn++ % numbers.length] % options.length]);
  });
}

/** Each operator as the first and as the last operand of each other one. Chance alone misses most of these. */
function operatorPairs(dialect) {
  const COLUMNS = { B: ['f', 'g'], N: ['a', 'b', '2'], T: ['s', 'v'] };
  const AS_CONDITION = { B: (text) => text, N: (text) => `(${text}) > 0`, T: (text) => `length(${text}) > 1` };
  const EDGES = [/^[BNT]\b/, /\b[BNT]$/];
  const operators = (type) => rulesOf(dialect, type).filter((rule) => EDGES.some((edge) => edge.test(rule)));
  const pairs = [...'BNT'].flatMap((type) =>
    operators(type).flatMap((outer) =>
      EDGES.filter((edge) => edge.test(outer)).flatMap((edge) =>
        operators(outer.match(edge)[0]).map((inner) => AS_CONDITION[type](outer.replace(edge, () => inner))),
      ),
    ),
  );
  return pairs.map((pair) => {
    let filled = 0;
    return pair.replace(HOLE, (type) => COLUMNS[type][filled++ % COLUMNS[type].length]);
  });
}

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, integer, text, varchar, boolean } = kit;
  const things = table('things', {
    id: id(),
    a: integer(),
    b: integer(),
    s: text(),
    v: varchar(5),
    f: boolean(),
    g: boolean(),
  });
  const number = fc.constantFrom(null, -3, 0, 1, 2, 5);
  const word = fc.constantFrom(null, '', 'a', 'A', 'a ', 'ab', 'b%', '1');
  const flag = fc.constantFrom(null, true, false);
  const row = fc.record({ a: number, b: number, s: word, v: word, f: flag, g: flag });
  const rows = fc.sample(row, { seed, numRuns: 40 }).map((values) => ({ ...values }));

  async function openWithRows() {
    const database = await open({ things });
    await database.db.insert(things).values(rows);
    if (dialect === 'sqlite') return database;
    // A pool would connect again after each text that is refused.
    const session = await database.client.connect();
    onTestFinished(() => session.release());
    return { ...database, query: async (text) => (await session.query(text)).rows };
  }

  /** On how many rows furrow has no verdict. Nothing if the database refuses the text, as ill-typed. */
  async function expectAgreement({ query }, condition) {
    const verdict = `case when (${condition}) then 1 when not (${condition}) then 0 end`;
    const theirs = await query(`select ${verdict} as verdict from things order by id`).catch(() => undefined);
    if (!theirs) return undefined;
    const expression = compile(plainRegistry.table(things), verdict);
    const ours = rows.map((values) => valueOn(values, expression));
    expect(ours, condition).toEqual(theirs.map((their, i) => (ours[i] === UNKNOWN ? UNKNOWN : their.verdict)));
    return ours.filter((value) => value === UNKNOWN).length;
  }

  test('of any two operators, the same one binds first for furrow and for the database', async () => {
    const database = await openWithRows();
    const pairs = operatorPairs(dialect);
    let decided = 0;
    for (const pair of pairs) if ((await expectAgreement(database, pair)) === 0) decided++;
    expect(decided).toBeGreaterThan(pairs.length / 2);
  });

  test('furrow and the database agree on random conditions, as declared and as printed', async () => {
    const database = await openWithRows();
    let decided = 0;
    for (const declared of randomChecks(dialect)) {
      const undecided = await expectAgreement(database, declared);
      if (undecided === 0) decided++;
      if (undecided === undefined || dialect === 'sqlite') continue;
      await database.exec(
        `alter table things drop constraint if exists rule, add constraint rule check (${declared}) not valid`,
      );
      for (const printed of await printedChecks(database.query, 'things'))
        expect(await expectAgreement(database, printed), `${declared} as ${printed}`).toBeLessThanOrEqual(undecided);
    }
    expect(decided).toBeGreaterThan(numRuns / 2);
  });
});
