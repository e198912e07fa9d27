import { defineConfig } from 'vitest/config';

const INSTALL_TIMEOUT = 900_000;

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.install.ts'],
    globalSetup: 'support/global-setup.ts',
    maxWorkers: 2,
    testTimeout: INSTALL_TIMEOUT,
    hookTimeout: INSTALL_TIMEOUT,
  },
});
