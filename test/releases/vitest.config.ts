import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.release.ts'],
    globalSetup: ['support/global-setup.ts', '../support/global-setup.ts'],
    expect: { requireAssertions: true },
    maxWorkers: 2,
    testTimeout: 300_000,
  },
});
