// Builds better-sqlite3's addon for people who work on furrow, and for nobody else.
//
// To install furrow from git, npm installs its dev dependencies in a temporary clone, which would make a Postgres user
// compile SQLite. So `allowScripts` in package.json turns that package's install script off, and npm runs this file
// whenever it has changed node_modules. An npm too old to know `allowScripts` has already built the addon.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const PACKAGE = 'node_modules/better-sqlite3';

// npm sets this in the temporary clone. Should it ever stop, an install from git gets slower and still works.
const isGitDependency = process.env._PACOTE_NO_PREPARE_ !== undefined;
const works = () => spawnSync(process.execPath, ['--eval', "require('better-sqlite3')(':memory:')"]).status === 0;

if (!isGitDependency && existsSync(PACKAGE) && !works())
  execSync('npm run install', { cwd: PACKAGE, stdio: 'inherit' });
