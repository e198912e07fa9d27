import type { Dialect } from './dialect.js';
import { POSTGRES } from './postgres/dialect.js';
import { SQLITE } from './sqlite/dialect.js';

export const DIALECTS: readonly Dialect[] = [POSTGRES, SQLITE];

/** `Postgres and SQLite`, for messages. */
export const SUPPORTED = DIALECTS.map(({ title }) => title).join(' and ');
