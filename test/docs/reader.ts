// Does what a page of the docs says, block by block, in a real project.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/databases.js';
import { childEnvironment } from '../support/environment.js';
import { ROOT, writeFiles } from '../support/projects.js';
import { read } from '../types/compiler.js';

export interface Block {
  language: string;
  code: string;
}

/** The code blocks under each `##` heading. Those before the first are under ''. */
export function sectionsIn(text: string): Map<string, Block[]> {
  const sections = new Map<string, Block[]>([['', []]]);
  for (const [, heading, language, code] of text.matchAll(/^## (.+)$|^```(\w*)\n([^]*?)^```/gm)) {
    if (heading) sections.set(heading, []);
    else [...sections.values()].at(-1).push({ language, code });
  }
  return sections;
}

export const sectionsOf = (page: string): Map<string, Block[]> => sectionsIn(read(page));

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

function link(target, path) {
  mkdirSync(dirname(path), { recursive: true });
  if (!existsSync(path)) symlinkSync(target, path);
}

interface Surroundings {
  env?: Record<string, string>;
  /** Runs a block of SQL that names no file. */
  sql?: (code: string) => Promise<unknown>;
  /** Takes the place of `npx wrangler`. */
  wrangler?: (args: string) => Promise<unknown>;
}

export class Reader {
  readonly cwd = temporaryFolder();
  /** What each command has printed. */
  readonly outputs: string[] = [];
  private readonly env;
  private readonly ended = new AbortController();
  private outputOfBlock = '';

  constructor(private readonly surroundings: Surroundings = {}) {
    const inherited = Object.entries(childEnvironment()).filter(([name]) => !/^(npm_|INIT_CWD$)/.test(name));
    // npx must find a command in the project, and never fetch one.
    const npm = { npm_config_offline: 'true', npm_config_yes: 'false', npm_config_update_notifier: 'false' };
    this.env = {
      ...Object.fromEntries(inherited),
      ...npm,
      NO_COLOR: '1',
      TMPDIR: temporaryFolder(),
      ...surroundings.env,
    };
    onTestFinished(() => this.ended.abort());
  }

  /** The password that `fill --login` printed last. */
  get password(): string {
    return [...this.outputs.join('').matchAll(/with the password (\S+)/g)].at(-1)[1];
  }

  async follow(blocks: readonly Block[]): Promise<void> {
    for (const { language, code } of blocks) {
      const file = /^(?:\/\/|--) (\S+\.\w+)\n/.exec(code)?.[1];
      const lines = code.trim().split('\n');
      if (file) writeFiles(this.cwd, { [file]: code });
      else if (language === 'sql') await this.surroundings.sql(code);
      else if (language === 'text')
        for (const line of lines) expect(this.outputOfBlock).toContain(line.replace(/…$/, ''));
      else if (language === 'sh') {
        this.outputOfBlock = '';
        for (const line of lines) this.outputOfBlock += await this.run(line);
      } else throw new Error(`This block names no file, so nothing would run it:\n${code}`);
    }
  }

  /** Throws, with all that the command printed, unless it succeeds. */
  async run(command: string): Promise<string> {
    const [, packages] = /^npm install (?:--save-dev )?(.+)/.exec(command) ?? [];
    const [, wrangler] = /^npx wrangler (.+)/.exec(command) ?? [];
    if (packages) this.install(packages.split(' '));
    if (wrangler) await this.surroundings.wrangler(wrangler);
    if (packages || wrangler) return '';
    const options = { cwd: this.cwd, env: this.env, signal: this.ended.signal };
    const { stdout, stderr } = await promisify(execFile)('sh', ['-c', command], options).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
    this.outputs.push(stdout + stderr);
    return stdout + stderr;
  }

  /** Links this checkout's copies, and no others. test/install installs from the registry. */
  private install(specifiers: readonly string[]): void {
    const manifest = manifestIn(this.cwd);
    for (const specifier of specifiers) {
      const isFurrow = specifier === `./furrow-${manifestIn(ROOT).version}.tgz`;
      const folder = isFurrow ? ROOT : join(ROOT, 'node_modules', specifier);
      const { name, version, bin = {} } = manifestIn(folder);
      link(folder, join(this.cwd, 'node_modules', name));
      for (const [command, path] of Object.entries(bin))
        link(join(folder, path), join(this.cwd, 'node_modules/.bin', command));
      manifest.dependencies = { ...manifest.dependencies, [name]: version };
    }
    writeFileSync(join(this.cwd, 'package.json'), JSON.stringify(manifest));
  }
}
