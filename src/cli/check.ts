import { checkFactories } from '../factory/factory-check.js';
import { missingConfig } from '../project/config-files.js';
import { loadFactories } from '../project/folders.js';
import { shortPath } from '../project/modules.js';
import { FurrowError } from '../support/errors.js';
import { reseed } from '../values/core/scope.js';
import { type CommandSpec, readProject, withDatabase } from './command.js';
import { plural } from './output.js';

export const check: CommandSpec = {
  name: 'check',
  summary: 'Create a row from every factory and trait, and keep none',
  example: 'check --json',

  async run(flags, output) {
    const project = await readProject(flags, output);
    if (!project.isConfigured) throw missingConfig();
    const factories = await loadFactories(project.factories);
    const names = Object.keys(factories).sort();
    if (names.length === 0)
      throw new FurrowError('INVALID_CONFIG', `No file in ${shortPath(project.factories)} exports a factory.`);
    const { seed, now, locale, tenant, members } = project.config;
    reseed({ seed, now, locale, tenant, members });

    const found = await withDatabase(project, 'fail', ({ database }) => checkFactories(database.db, factories));
    const failures = found.map(({ factory, trait, error }) => ({
      factory,
      trait,
      code: error.code,
      message: output.clean(error.message),
    }));
    const checked = names.length === 1 ? '1 factory' : `${names.length} factories`;
    output.result({ factories: names, failures }, [
      ...failures.map(({ message }) => `${output.paint('red', '✗')} ${message}`),
      failures.length > 0
        ? `\nChecked ${checked}: ${plural(failures.length, 'failure')}.`
        : `Checked ${checked}, with their traits: all create rows.`,
    ]);
    return failures.length > 0 ? 1 : 0;
  },
};
