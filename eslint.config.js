import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// A folder may import only from those after it.
const LAYERS = [
  'cli',
  'browser',
  'server',
  'testing',
  'project',
  'seeder',
  'factory',
  'inference',
  'json-schema',
  'meaning',
  'database',
  'values',
  'schema',
  'support',
];
const MAY_USE_DRIZZLE = ['database', 'schema'];
// These spell or compare what a user typed, or a stored value, and guess nothing from the schema.
const NAME_FORMS = ['snakeCase', 'singular', 'isSameNoun', 'POWERS'];
// It only lists what `furrow/values` exports, and no source file imports it.
const ENTRIES_ABOVE_THEIR_LAYER = ['src/values/index.ts'];

const layerRules = LAYERS.map((layer, position) => ({
  files: [`src/${layer}/**`],
  ignores: ENTRIES_ABOVE_THEIR_LAYER,
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          ...LAYERS.slice(0, position).map((above) => ({
            regex: `^(\\.\\./)+${above}/`,
            message: `Imports point down the layers: ${layer}/ may not use ${above}/.`,
          })),
          ...(layer === 'meaning'
            ? []
            : [
                {
                  regex: '/meaning/(names|words)\\.js$',
                  allowImportNames: NAME_FORMS,
                  message: 'Only meaning/ tests a name. Add what you need to meaningOf or tableMeaningOf.',
                },
              ]),
          ...(MAY_USE_DRIZZLE.includes(layer)
            ? []
            : [{ regex: '^drizzle-orm', allowTypeImports: true, message: 'Only schema/ and database/ call Drizzle.' }]),
        ],
      },
    ],
  },
}));

const cycleRules = {
  files: ['src/**'],
  plugins: { 'import-x': importX },
  settings: {
    'import-x/extensions': ['.ts'],
    'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
  },
  rules: {
    'import-x/no-cycle': ['error', { ignoreExternal: true }],
    'import-x/no-self-import': 'error',
    // `import { type A }` still loads the file, though no-cycle passes over it.
    '@typescript-eslint/no-import-type-side-effects': 'error',
  },
};

export default defineConfig(
  { ignores: ['dist', '.bench'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } } },
  // A method that a subclass overrides names the arguments that it does not need itself.
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  { files: ['src/**'], rules: { 'no-console': 'error' } },
  {
    files: ['src/**'],
    ignores: ['src/cli/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['stdout', 'stderr', 'exit'].map((property) => ({
          object: 'process',
          property,
          message: 'Only cli/ prints or exits.',
        })),
      ],
    },
  },
  layerRules,
  cycleRules,
);
