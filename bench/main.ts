// Prints the tables of docs/performance.md. `npm run bench -- load scale` runs some sections.
import { resolve } from 'node:path';
import {
  type Case,
  close,
  compare,
  describeMachine,
  DIALECTS,
  head,
  once,
  ratio,
  row,
  script,
  time,
  timeProcess,
} from './harness.js';
import { writeWideProject } from './wide-project.js';

const COMMAND = resolve('dist/cli/main.js');

const SECTIONS: Record<string, () => Promise<void>> = {
  async load() {
    const files = ['furrow', 'drizzle-seed', 'by-hand', 'floor'];
    head('200,000 related rows, with factories', 'Database', 'Contender', 'Time', 'Against furrow');
    for (const dialect of DIALECTS) {
      const cases = files.map((file) => script(file, 'load'));
      const results = await compare(dialect, cases, 5);
      for (const [i, file] of files.entries()) row(dialect, file, time(results[i]!), ratio(results[i]!, results[0]!));
    }
  },

  async fill() {
    head('The same tables, with no configuration', 'Database', 'furrow', 'The newest drizzle-seed', 'Ratio');
    for (const dialect of DIALECTS) {
      const onDrizzle1 = true;
      const [own, theirs] = await compare(
        dialect,
        [script('furrow', 'fill', { onDrizzle1 }), script('drizzle-seed-newest', 'fill', { onDrizzle1 })],
        5,
      );
      row(dialect, time(own), time(theirs), ratio(theirs, own));
    }
  },

  async wide() {
    head('50 wide tables with tenants, 2,000 rows each', 'Database', 'furrow', 'The floor', 'Ratio');
    for (const dialect of DIALECTS) {
      writeWideProject(dialect);
      const [own, floor] = await compare(dialect, [script('wide', 'fill'), script('wide', 'floor')]);
      row(dialect, time(own), time(floor), ratio(own, floor));
    }
  },

  async command() {
    head('Those tables from the command', 'Database', 'Command', 'furrow', 'Import and connect', 'Ratio');
    for (const dialect of DIALECTS) {
      const project = writeWideProject(dialect);
      const migratedThen =
        (...args: string[]): Case =>
        (url) => {
          script('wide', 'migrate')(url);
          return { ms: timeProcess(args, url, project), megabytes: 0 };
        };
      const [plain, demo, bare] = await compare(
        dialect,
        [
          migratedThen(COMMAND, 'fill'),
          migratedThen(COMMAND, 'fill', '--demo'),
          migratedThen('--import', 'tsx', 'connect.ts'),
        ],
        7,
      );
      row(dialect, 'fill', time(plain), time(bare), ratio(plain, bare));
      row(dialect, 'fill --demo', time(demo), time(bare), ratio(demo, bare));
    }
  },

  async distant() {
    head('Those tables on a Postgres that is 40 ms away', 'Call', 'Round trips', 'Time');
    writeWideProject('Postgres');
    for (const variant of ['fill', 'demo', 'filled', 'reset', 'create']) {
      const result = await once('Postgres', script('distant', variant));
      row(variant, String(result.trips), time(result));
    }
  },

  async create() {
    head('Rows returned', 'Database', 'Call', 'furrow', 'Other', 'Ratio');
    const pairs: [string, Case, Case][] = [
      ['100 posts with 5 comments, against drizzle-factory', script('furrow', 'graph'), script('drizzle-factory', '')],
      ['one row, against an insert', script('furrow', 'single'), script('by-hand', 'single')],
      ...[1000, 1_000_000].map((scale): [string, Case, Case] => [
        `with a parent and a hook, among ${scale} rows, against three inserts`,
        script('hook', 'furrow', { scale }),
        script('hook', 'by-hand', { scale }),
      ]),
    ];
    for (const dialect of DIALECTS) {
      for (const [call, ...cases] of pairs) {
        const [own, theirs] = await compare(dialect, cases);
        row(
          dialect,
          call,
          time(own),
          time(theirs),
          own.ms > theirs.ms ? ratio(own, theirs) : `1 / ${ratio(theirs, own)}`,
        );
      }
    }
  },

  async scale() {
    head('Ten times the rows', 'Database', 'Workload', '1×', '10×', 'Ratio', 'Peak memory');
    for (const dialect of DIALECTS) {
      for (const variant of ['load', 'children', 'join', 'tenants']) {
        const file = variant === 'tenants' ? variant : 'furrow';
        const [small] = await compare(dialect, [script(file, variant)]);
        const large = await once(dialect, script(file, variant, { scale: 10 }));
        row(dialect, variant, time(small), time(large), ratio(large, small), `${Math.round(large.megabytes)} MB`);
      }
    }
  },

  async isolation() {
    const variants = ['truncate', 'rollback', 'restore'];
    const cases = variants.map((variant) => script('isolation', variant));
    const results = await compare('Postgres', cases);
    head('Undoing a test', 'Method', 'For each test', 'TRUNCATE / this');
    for (const [i, variant] of variants.entries()) row(variant, time(results[i]!), ratio(results[0]!, results[i]!));
  },
};

try {
  console.log(await describeMachine());
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
  for (const section of wanted) {
    if (!SECTIONS[section]) throw new Error(`The sections are ${Object.keys(SECTIONS).join(', ')}.`);
    await SECTIONS[section]();
  }
} finally {
  await close();
}
