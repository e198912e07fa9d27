import { spawnSync } from 'node:child_process';
import { ROOT } from '../../support/environment.js';
import { RELEASES } from '../releases.js';

export default function setup() {
  for (const { version, commit } of RELEASES) {
    if (spawnSync('git', ['cat-file', '-e', `${commit}^{tree}`], { cwd: ROOT }).status === 0) continue;
    throw new Error(
      `These tests read release ${version} from git's history, and this checkout lacks its commit, ${commit}. ` +
        'In a shallow clone, run "git fetch --unshallow". With actions/checkout, set "fetch-depth: 0".',
    );
  }
}
