import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter } from 'node:path';
import { text } from 'node:stream/consumers';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** What vitest and `npm run` have set, and what would point furrow at another database. */
const NOT_A_USERS =
  /^(VITEST|NODE_(ENV|PATH|OPTIONS)$|FURROW_|DATABASE_URL$|PG[A-Z]+$|FORCE_COLOR$|INIT_CWD$|npm_(package|lifecycle|config_local))/;

function userEnvironment(): NodeJS.ProcessEnv {
  const path = process.env.PATH!.split(delimiter).filter((folder) => !folder.endsWith('.bin'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_A_USERS.test(name))),
    PATH: path.join(delimiter),
    NO_COLOR: '1',
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
}

/** A terminal in a folder, from which none of the checkout's tools can be reached. */
export class Shell {
  constructor(
    readonly folder: string,
    private readonly env = userEnvironment(),
  ) {}

  in(folder: string): Shell {
    return new Shell(folder, this.env);
  }

  with(variables: NodeJS.ProcessEnv): Shell {
    return new Shell(this.folder, { ...this.env, ...variables });
  }

  /** With the programs of `folder` before all others. */
  using(folder: string): Shell {
    return this.with({ PATH: folder + delimiter + this.env.PATH });
  }

  async attempt(program: string, ...args: string[]): Promise<Outcome> {
    const child = spawn(program, args, { cwd: this.folder, env: this.env, stdio: ['ignore', 'pipe', 'pipe'] });
    const [[code], stdout, stderr] = await Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
    return { code, stdout, stderr };
  }

  /** Throws, with all that the program printed, unless it succeeds. */
  async run(program: string, ...args: string[]): Promise<Outcome> {
    const outcome = await this.attempt(program, ...args);
    if (outcome.code === 0) return outcome;
    throw new Error(`${program} ${args.join(' ')} exited with ${outcome.code}:\n${outcome.stdout}${outcome.stderr}`);
  }
}
