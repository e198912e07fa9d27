// Records what reading the types asked of the file system, so that the result is reused for as long as the answers
// hold.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { entry } from '../../support/collections.js';
import { tsconfigFor } from '../modules.js';

export const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

export const DECLARATION_FILE = /\.d\.[cm]?ts$/;

export function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const readText = (path: string): string | undefined => orNothing(() => readFileSync(path, 'utf8'));
const statOf = (path: string): ReturnType<typeof statSync> =>
  orNothing(() => statSync(path, { throwIfNoEntry: false }));

function kindOf(path: string): string {
  const stat = statOf(path);
  return stat?.isFile() ? 'file' : stat?.isDirectory() ? 'folder' : '';
}

/** It leaves out what a tsconfig's wildcards do. `seen` ends a loop of links. */
function declarationsUnder(folder: string, seen = new Set<string>()): string[] {
  const real = orNothing(() => realpathSync(folder));
  if (real === undefined || seen.has(real)) return [];
  seen.add(real);
  return (orNothing(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((child) => {
    const path = join(folder, child.name);
    if (DECLARATION_FILE.test(child.name)) return [path];
    const isLeftOut = child.isFile() || child.name === 'node_modules' || child.name.startsWith('.');
    return isLeftOut ? [] : declarationsUnder(path, seen);
  });
}

const QUESTIONS = {
  kind: kindOf,
  realpath: (path: string): string => orNothing(() => realpathSync(path)) ?? path,
  tsconfig: (path: string): string => tsconfigFor(path) ?? '',
  declarations: (path: string): string => hashOf(declarationsUnder(path).sort().join('\0')),
};

type Question = keyof typeof QUESTIONS;

export interface Inputs {
  /** Each file's path, the hash of its content, and a stamp that spares reading a package's file again. */
  readonly files: readonly (readonly [path: string, hash: string, stamp?: string])[];
  readonly answers: readonly (readonly [question: Question, path: string, answer: string])[];
}

const contentHash = (text: string | undefined): string => (text === undefined ? '' : hashOf(text));

export function stampOf(path: string): string {
  const stat = statOf(path);
  return `${stat?.ino} ${stat?.size} ${stat?.ctimeMs}`;
}

export const isInPackage = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

/** A file system that notes what it is asked. */
export class InputRecorder {
  private readonly files = new Map<string, Inputs['files'][number]>();
  private readonly answers = new Map<string, Inputs['answers'][number]>();

  readonly readFile = (path: string): string | undefined => {
    const stamp = isInPackage(path) ? [stampOf(path)] : [];
    const text = readText(path);
    this.files.set(path, [path, contentHash(text), ...(stamp as [string?])]);
    return text?.replace(/^\uFEFF/, '');
  };

  readonly fileExists = (path: string): boolean => this.ask('kind', path) === 'file';

  readonly directoryExists = (path: string): boolean => this.ask('kind', path) === 'folder';

  readonly realpath = (path: string): string => this.ask('realpath', path);

  readonly tsconfigFor = (file: string): string | undefined => this.ask('tsconfig', file) || undefined;

  /** The compiler lists a folder by itself, and a declaration file that appears there must count as a change. */
  noteDeclarationsUnder(folder: string): void {
    this.ask('declarations', folder);
  }

  get inputs(): Inputs {
    return { files: [...this.files.values()], answers: [...this.answers.values()] };
  }

  private ask(question: Question, path: string): string {
    return entry(this.answers, `${question} ${path}`, () => [question, path, QUESTIONS[question](path)] as const)[2];
  }
}

export function areUnchanged({ files, answers }: Inputs): boolean {
  return (
    files.every(([path, hash, stamp]) => (stamp && stamp === stampOf(path)) || contentHash(readText(path)) === hash) &&
    answers.every(([question, path, answer]) => QUESTIONS[question](path) === answer)
  );
}
