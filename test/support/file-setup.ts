// Test files share a worker, so each leaves it as a new one would be.
import { afterAll, vi } from 'vitest';
import { reseed } from '../../src/values/core/scope.js';

const environment = { ...process.env };

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
  // Loading a project reads its .env into this process.
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
  Object.assign(process.env, environment);
  reseed();
});
