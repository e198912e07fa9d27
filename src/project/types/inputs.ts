// Everything that a reading of types depended on, so that its result is used again for just as long as it holds.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

export interface Inputs {
  /** Each file's path, the hash of its content, and a stamp that spares reading a package's file again. */
  readonly files: readonly (readonly [path: string, hash: string, stamp?: string])[];
  /** Paths that were looked for in vain. */
  readonly missing: readonly string[];
}

function readText(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function stampOf(path: string): string {
  const stat = statOf(path);
  return `${stat?.ino} ${stat?.size} ${stat?.ctimeMs}`;
}

export const isInPackage = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

/** A file system that notes what it is asked. */
export class InputRecorder {
  private readonly files = new Map<string, Inputs['files'][number]>();
  private readonly missing = new Set<string>();

  readonly readFile = (path: string): string | undefined => {
    const stamp = isInPackage(path) ? [stampOf(path)] : [];
    const text = readText(path);
    if (text === undefined) this.noteMissing(path);
    else this.files.set(path, [path, hashOf(text), ...(stamp as [string?])]);
    return text?.replace(/^\uFEFF/, '');
  };

  readonly fileExists = (path: string): boolean => statOf(path)?.isFile() ?? this.noteMissing(path);

  readonly directoryExists = (path: string): boolean => statOf(path)?.isDirectory() ?? this.noteMissing(path);

  get inputs(): Inputs {
    return { files: [...this.files.values()], missing: [...this.missing] };
  }

  /** What an installed package lacks changes only with its `package.json`, which is read. */
  private noteMissing(path: string): false {
    if (!/\/node_modules\/(@[^/]+\/)?[^@/][^/]*\/(?!.*node_modules)/.test(path)) this.missing.add(path);
    return false;
  }
}

export function areUnchanged({ files, missing }: Inputs): boolean {
  return (
    files.every(
      ([path, hash, stamp]) => (stamp && stamp === stampOf(path)) || hashOf(readText(path) ?? '\0') === hash,
    ) && !missing.some((path) => existsSync(path))
  );
}
