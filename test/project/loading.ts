import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadProject } from '../../src/project/project.js';
import { makeProject } from '../support/projects.js';

/** A configuration's source. `more` is code, and replaces what it names. */
export const configSource = (more = '') =>
  `export default { ...{ dialect: 'sqlite', schema: './schema.ts', dbCredentials: { url: process.env.APP_DB } }, ${more} };`;

/** Loads a new project in this process, from its folder `from`. The folder and the variables go back after the test. */
export async function load(files, { from = '', env = {}, ...options } = {}) {
  const root = realpathSync(makeProject({ 'schema.ts': '', ...files }));
  const [cwd, before] = [process.cwd(), { ...process.env }];
  onTestFinished(() => {
    process.chdir(cwd);
    for (const name of Object.keys(process.env)) if (!(name in before)) delete process.env[name];
    Object.assign(process.env, before);
  });
  Object.assign(process.env, env);
  process.chdir(join(root, from));
  const project = await loadProject(options);
  const short = (path) => path?.replace(`${root}/`, '');
  return { ...project, folder: root, short, file: short(project.location.path) };
}
