// Parentheses are left out at random, so the database's own grammar decides what each text means.
import * as pg from 'drizzle-orm/pg-core';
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

/** For what values mean. R is any number, D a time, and J a JSON document. Each is always in parentheses. */
const VALUE_GRAMMARS = {
  both: {
    B: `R = R; R = R; R < R; R >= R; R in (0.1, 0.3, R); R in (0.1, 0.7); x = y + z; p = q + 0.2; R = R + R; R between R and R; R is null;
      T = T; T < T; T like 'é%'; T like '_'; T like '%\\_'; D = D; D < D; D is null; not B; B or B`,
    R: `x; y; z; p; q; a; big; 0.1; 0.2; 0.3; 3; 100; 1.005; 2.5; 9007199254740993; R + R; R - R; R * R; R / R; R / 3; - R; abs(R); round(R);
      floor(R); ceil(R); cast(R as integer); cast(R as real); cast(R as numeric); coalesce(R, R); nullif(R, R); length(T);
      case when B then R else R end`,
    T: `s; v; 'é'; 'É'; '😀'; 'a'; '1'; lower(T); upper(T); substr(T, 2); substr(T, 1, 1); substr(T, 2, -1); trim(T, '😁'); T || T;
      replace(T, 'a', ''); J ->> 'k'; J ->> 0; J ->> 'length'; cast(a as text)`,
    D: 'd; e',
    J: "j; J -> 'k'; J -> 0",
  },
  postgres: {
    B: String.raw`T ~ '^\w+$'; T ~ '^[[:upper:]]'; T ~* 'É'; T ~ '\bb'; T ~ 'a\M'; T ~ '\mb'; T ~ '^[]a]'; T ~ '^[^\d\-]+$'; T ~ '^.$'; T ~ 'a{,2}';
      T ~ '^([a-z0-9]+ ?)+$'; T ~ '(.)\1'; T ~ '\s'; T similar to '[[:alpha:]]_?'; T ilike 'É'; c ~ '^[a-z]+$'; c like 'a'; c = 'a '; c = T;
      c::text like '_'; J = '{"z": 1, "k": "a"}'; J ? 'k'; J @> '{"k": 1}'; J is null; jsonb_typeof(J) = 'number'; j::text like '%: 1%'`,
    R: `R::float8; R::numeric(9, 2); round(R::numeric, 2); trunc(R::numeric, 1); p % 0.2; greatest(R, R); strpos(T, 'a'); length(j::text);
      jsonb_array_length(case when jsonb_typeof(j) = 'array' then j end); extract(second from D); date_part('day', D); extract(epoch from D - D)`,
    T: "left(T, 1); right(T, 1); left(T, -1); j #>> '{k,0}'; J ->> '0'; J ->> '$.k'",
    D: "D + interval '1 month'; D - interval '36 hours'; date_trunc('month', D); D::date; '2024-02-29'::timestamp; D::date + 1",
    J: "j #> '{0}'; j['k']",
  },
  sqlite: {
    B: `T = R; T > R; T in (1, 'a'); R in ('1', 3); T glob '[]a]*'; T glob '[^a-z]'; T glob '?'; T like 'É'; json_valid(T); D is D; R; T;
      json_type(J, '$.k') = 'integer'; json_type(J) in ('object', 'true'); J = '1'`,
    R: `R % R; round(R, 2); round(R, 1); max(R, R); instr(T, 'a'); julianday(D); unixepoch(D); json_array_length(J); json_extract(J, '$.k');
      json_array_length(J, '$.k'); + a; T + 1; mod(R, 2)`,
    T: "D; json_extract(J, '$.k[0]'); strftime('%s', D); strftime('%w', D); + s",
    D: `date(D); datetime(D); time(D); date(D, '+1 month'); datetime(D, '-36 hours'); date(D, 'start of month'); date(D, '1 d'); '2024-02-29';
      strftime('%Y-%m-%dT%H:%M:%fZ', D); s`,
    J: "J -> '$.k'",
  },
};

const HOLE = /(?<!')\b[BNTRDJ]\b(?!['%])/g;
const rulesOf = (dialect, type, grammars: object = GRAMMARS) =>
  `${grammars.both[type]}; ${grammars[dialect][type]}`.split(/;\s+/);

function randomChecks(dialect, grammars: object = GRAMMARS, runs = numRuns) {
  function write(type, depth, pick) {
    const rules = rulesOf(dialect, type, grammars);
    const simplest = rules.filter((text) => !text.match(HOLE));
    const rule = pick(depth > 0 ? rules : simplest);
    return rule.replace(HOLE, (inner) => {
      const text = write(inner, depth - pick([1, 1, 2]), pick);
      return pick(grammars === GRAMMARS ? [text, text, `(${text})`] : [`(${text})`]);
    });
  }
  const choices = fc.array(fc.noBias(fc.nat()), { minLength: 500, maxLength: 500 });
  return fc.sample(choices, { seed, numRuns: runs }).map((numbers) => {
    let drawn = 0;
    return write(
      'B',
      grammars === GRAMMARS ? 3 : 2 + (numbers[499] % 2),
      (options) => options[numbers[drawn++ % numbers.length] % options.length],
    );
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
    p: kit.numeric(),
    q: kit.numeric(),
    z: kit.real(),
    j: kit.json(),
    ...(dialect === 'postgres'
      ? {
          x: pg.doublePrecision(),
          y: pg.doublePrecision(),
          big: pg.bigint({ mode: 'bigint' }),
          c: pg.char({ length: 3 }),
          d: pg.timestamp({ mode: 'string' }),
          e: pg.timestamp({ mode: 'string' }),
        }
      : { x: kit.real(), y: kit.real(), big: integer(), c: text(), d: text(), e: text() }),
  });
  const number = fc.constantFrom(null, -3, 0, 1, 2, 5);
  const word = fc.constantFrom(null, '', 'a', 'A', 'a ', 'ab', 'b%', '1');
  const flag = fc.constantFrom(null, true, false);
  const sample = (columns) => fc.sample(fc.record(columns), { seed, numRuns: 40 }).map((values) => ({ ...values }));
  const plainRows = sample({ a: number, b: number, s: word, v: word, f: flag, g: flag });

  const float = fc.constantFrom(null, 0.1, 0.2, 0.3, 0.1 + 0.2, 0.7, 1.005, 2.5, -0.5, 3, 7, 16_777_217, 1234.56);
  const decimal = fc.constantFrom(
    null,
    '0.1',
    '0.3',
    '1.005',
    '2.5',
    '-3.5',
    '7',
    '3',
    '99999999999.9999',
    '0.3333333333333333',
  );
  const hardWord = fc.constantFrom(
    null,
    'é',
    'Éa',
    'a😀',
    '😀',
    'a b',
    'aa',
    ']',
    '1',
    '1.0',
    'a_',
    'ß',
    'a\n',
    '{a:1}',
  );
  const times = ['2024-01-31', '2024-02-29 00:00:00', '2023-12-31T23:59:59.500', '2024-03-01 12:00'];
  const time = fc.constantFrom(
    null,
    ...times,
    ...(dialect === 'sqlite' ? ['soon', '2023-02-30', '12:30', '2024-01-01 05:00+02:00'] : []),
  );
  const hardRows = sample({
    ...{
      a: number,
      s: hardWord,
      v: hardWord,
      c: word,
      x: float,
      y: float,
      z: float,
      p: decimal,
      q: decimal,
      d: time,
      e: time,
    },
    big: fc.constantFrom(null, 3n, 9_007_199_254_740_992n, 9_007_199_254_740_993n),
    j: fc.constantFrom(
      null,
      {},
      [],
      { k: 1 },
      { k: 'a', z: 1 },
      { k: [1, 'a'] },
      { k: true },
      { k: null },
      ['a', { k: 0.1 }],
      [[1]],
    ),
  });
  let rows = plainRows;

  async function openWithRows(given = plainRows) {
    rows = given;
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
    const wrong = rows.filter((_, i) => ours[i] !== UNKNOWN && ours[i] !== theirs[i].verdict);
    expect.soft(wrong.slice(0, 1), condition).toEqual([]);
    return ours.filter((value) => value === UNKNOWN).length;
  }

  test('of any two operators, the same one binds first for furrow and for the database', async () => {
    const database = await openWithRows();
    const pairs = operatorPairs(dialect);
    let decided = 0;
    for (const pair of pairs) if ((await expectAgreement(database, pair)) === 0) decided++;
    expect(decided).toBeGreaterThan(pairs.length / 2);
  });

  test.each([
    ['conditions', () => randomChecks(dialect), plainRows],
    [
      'floats, decimals, texts, patterns, times and JSON',
      () => randomChecks(dialect, VALUE_GRAMMARS, 2 * numRuns),
      hardRows,
    ],
  ])('furrow and the database agree on random %s, as declared and as printed', async (_, conditions, given) => {
    const database = await openWithRows(given);
    let decided = 0;
    for (const declared of conditions()) {
      const undecided = await expectAgreement(database, declared);
      if (undecided === 0) decided++;
      if (undecided === undefined || dialect === 'sqlite') continue;
      await database.exec(
        `alter table things drop constraint if exists rule, add constraint rule check (${declared}) not valid`,
      );
      for (const printed of await printedChecks(database.query, 'things')) {
        const undecidedAsPrinted = await expectAgreement(database, printed);
        if (given === plainRows) expect(undecidedAsPrinted, `${declared} as ${printed}`).toBeLessThanOrEqual(undecided);
      }
    }
    expect(decided).toBeGreaterThan(numRuns / 2);
  });
});
