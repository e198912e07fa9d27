// With `node --import`, makes every import of drizzle-orm load 1.0, which the newest drizzle-seed needs.
import { register, type ResolveHook } from 'node:module';
import { isMainThread } from 'node:worker_threads';

export const resolve: ResolveHook = (specifier, context, next) =>
  next(specifier.replace(/^drizzle-orm(?=\/|$)/, 'drizzle-orm-v1'), context);

if (isMainThread) register(import.meta.url);
