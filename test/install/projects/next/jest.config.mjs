// Jest's own require() cannot load ESM on Node 20, so the tests run as ES modules.
export default {
  preset: 'ts-jest/presets/default-esm',
  testMatch: ['**/*.jest.ts'],
  moduleNameMapper: {
    '^@/(.*)$': '<rootDir>/src/$1',
    '^server-only$': '<rootDir>/node_modules/server-only/empty.js',
  },
};
