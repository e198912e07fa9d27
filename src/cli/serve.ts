import type { CommandSpec } from './command.js';

export const serve = { name: 'serve', summary: '', example: '', async run() {} } satisfies CommandSpec;
