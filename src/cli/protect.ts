import { connectProject } from '../project/project-database.js';
import { type CommandSpec, readProject, targetFields, whileOpen } from './command.js';

function marking(isProtected: boolean): CommandSpec['run'] {
  return async (flags, output) =>
    whileOpen(await connectProject(await readProject(flags, output)), async ({ database, target }) => {
      await database.transaction((inner) => inner.setProtected(isProtected), { lock: true });
      const state = isProtected
        ? 'is protected: reset, fill and serve refuse it, and seed treats it as production'
        : 'is not protected';
      output.result({ ...targetFields(target), protected: isProtected }, [
        `${target?.full ?? 'The database'} ${state}.`,
      ]);
    });
}

export const protect: CommandSpec = {
  name: 'protect',
  summary: 'Mark the database itself as one that is never reset',
  example: 'protect --url "$PRODUCTION_URL"',
  run: marking(true),
};

export const unprotect: CommandSpec = {
  name: 'unprotect',
  summary: 'Remove that mark',
  example: 'unprotect --url "$STAGING_URL"',
  run: marking(false),
};
