// Programs are written against these. Add to the lists, and never take from them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineFactory } from 'furrow';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createProgram } from '../src/cli/program.js';
import { ERROR_CODES } from '../src/support/errors.js';
import { blog, KITS } from './support/kit.js';
import { ROOT } from './support/projects.js';

const words = (text) => text.split(/\s+/).sort();
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const EXPORTS = {
  '.': `defineFactory defineRow existing related reseed defineSeeder runSeeders loadSeeders loadTypes fill explain Explanation reset introspect checkFactories defineConfig FurrowError
    AnyFactory ColumnContext Context ErrorCode Factory FactoryFailure FillOptions FillReport FurrowConfig HookContext KnownRow Layer LoginOptions Register TenantOptions
    IntrospectedTable IntrospectOptions
    ResetOptions ResetReport RunEvent RunOptions RunReport Seeder SeederContext SeederResult`,
  './values': `fake pattern matching chars compose named computed luhnCheckDigit upcCheckDigit abaCheckDigit oneOf weighted cycle maybe
    unique number decimal normal exponential zipf price date after shape many tree defineGenerator fromSchema sample samples secret
    CharacterSet ColumnContext ColumnFunction Count Distribution FakerPath Offset Part Resolved SampleOptions Tree Value`,
  './testing': `createAppDatabase createTestDatabase withRollback withCleanup beginCleanup createLogin
    AppDatabaseOptions Cleanup CreateLoginOptions Isolation TestDatabase TestDatabaseOptions TestLogin`,
  './playwright': 'createDbTest DbFixtures DbTestOptions',
  './vitest': 'createAppTest createDbTest DbTestOptions',
  './server': 'createServer Server ServerOptions',
};

const RUN = '--migrate --env --seed --now --scale';
const FLAGS = {
  seed: `${RUN} --dry-run --force --interactive`,
  fill: `${RUN} --dry-run --force --count --counts --demo --skip --login --keep-going`,
  explain: '--env --seed --now --scale --count --counts --demo --skip',
  reset: `${RUN} --dry-run --confirm --keep --lock-timeout --no-seed --fill --demo --count --counts --login`,
  protect: '',
  unprotect: '',
  status: '--env --graph',
  check: '',
  init: '',
  make: '--guessed',
  serve: `${RUN} --port --memory --write --cors`,
  export: `${RUN} --dry-run --force --login --out`,
};

const CODES = `INVALID_ARGUMENT INVALID_CONFIG MISSING_DEPENDENCY UNSUPPORTED_DATABASE UNKNOWN_COLUMN UNKNOWN_TABLE UNKNOWN_SEEDER
  SEEDER_CYCLE COLUMN_LOOP ENDLESS_CHAIN REQUIRED_CYCLE NO_PARENT NO_VALUE UNIQUE_EXHAUSTED CHECK_UNSATISFIED FACTORY_FAILED SEEDER_FAILED
  INVALID_FIXTURE LIMIT_EXCEEDED CONSTRAINT_VIOLATION INVALID_VALUE NOT_MIGRATED MIGRATION_FAILED CONNECTION_FAILED PERMISSION_DENIED
  LOCK_TIMEOUT TRANSACTION_ENDED DATABASE_ERROR CONFIRMATION_REQUIRED PRODUCTION PROTECTED RESET_BLOCKED`;

test('each entry has exactly its exports, and each of those a doc comment', () => {
  const { exports } = JSON.parse(read('package.json'));
  const files = Object.keys(EXPORTS).map((entry) => join(ROOT, exports[entry].types));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, skipLibCheck: true, types: [] });
  const checker = program.getTypeChecker();
  for (const [i, expected] of Object.values(EXPORTS).entries()) {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[i])));
    expect(symbols.map(({ name }) => name).sort()).toEqual(words(expected));
    const declared = symbols.map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    );
    expect(
      declared.filter((symbol) => symbol.getDocumentationComment(checker).length === 0).map(({ name }) => name),
    ).toEqual([]);
  }
});

test('a factory has its methods', () => {
  const factory = defineFactory(blog(KITS.sqlite).users);
  const methods = words(
    'set traits has recycle rich afterBuild beforeCreate afterCreate build buildMany stub create createMany load',
  );
  expect(methods.filter((name) => typeof factory[name] !== 'function')).toEqual([]);
});

test('each command has exactly its flags, and the reference has its help', () => {
  const { commands } = createProgram(async () => {});
  const flags = Object.fromEntries(
    commands.map((command) => [command.name(), command.options.map(({ long }) => long).sort()]),
  );
  expect(flags).toEqual(
    Object.fromEntries(
      Object.entries(FLAGS).map(([name, own]) => [name, words(`${own} --config --url --json`.trim())]),
    ),
  );
  for (const command of commands) expect(read('docs/commands.md')).toContain(command.helpInformation());
});

test('the error codes are all there, and all documented', () => {
  expect(ERROR_CODES.toSorted()).toEqual(words(CODES));
  expect(ERROR_CODES.filter((code) => !read('docs/errors.md').includes(`\`${code}\``))).toEqual([]);
});
