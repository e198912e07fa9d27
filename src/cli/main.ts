#!/usr/bin/env node
import { runProgram } from './program.js';

const exitCode = await runProgram(process.argv.slice(2));

// A user's module may hold a connection open, so exit explicitly once the output is flushed.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(exitCode);
