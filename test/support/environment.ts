import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Without what belongs to this run. Extra certificates take Node as long to read as the rest of its start. */
export function childEnvironment(env = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|NODE_ENV|NODE_TEST|NODE_EXTRA_CA_CERTS|FURROW_|DATABASE_URL|FORCE_COLOR)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env };
}
