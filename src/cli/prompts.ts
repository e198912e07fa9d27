import { FurrowError } from '../support/errors.js';

/** Thrown when the user leaves a prompt. */
export class Cancelled extends Error {}

export function canPrompt(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Prompts are drawn on stderr, which keeps stdout for the result. */
async function ask<T>(prompt: (clack: typeof import('@clack/prompts')) => Promise<T | symbol>): Promise<T> {
  const clack = await import('@clack/prompts');
  const answer = await prompt(clack);
  if (clack.isCancel(answer)) throw new Cancelled();
  return answer as T;
}

export function askText(message: string): Promise<string> {
  return ask<string>((clack) => clack.text({ message, output: process.stderr }));
}

export function askMany(
  message: string,
  options: { value: string; hint?: string }[],
  initialValues: string[],
): Promise<string[]> {
  if (!canPrompt())
    throw new FurrowError(
      'INVALID_ARGUMENT',
      '-i needs a terminal. Name the seeders instead: furrow seed users posts.',
    );
  return ask<string[]>((clack) => clack.multiselect({ message, options, initialValues, output: process.stderr }));
}
