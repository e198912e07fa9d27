import { styleText } from 'node:util';
import { withoutPasswords } from '../support/errors.js';

type Style = 'bold' | 'dim' | 'green' | 'yellow' | 'red';

const asJson = (_name: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

/** Results go to stdout, and everything else to stderr. */
export class Output {
  private readonly secrets: string[] = [];
  private readonly writeResult = process.stdout.write.bind(process.stdout);

  constructor(readonly isJson: boolean) {
    // What a user's files print must not end up in the JSON document.
    if (isJson) process.stdout.write = process.stderr.write.bind(process.stderr);
    // Ignore a closed pipe, as when the output goes to `head`.
    process.stdout.on('error', () => {});
  }

  hide(secret: string): void {
    this.secrets.push(secret);
  }

  clean(text: string): string {
    return this.secrets.reduce((cleaned, secret) => cleaned.replaceAll(secret, '***'), withoutPasswords(text));
  }

  paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
    const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
    return hasColour ? styleText(style, text, { validateStream: false }) : text;
  }

  /** Prints `document` under `--json`, and otherwise the lines. */
  result(document: object, lines: readonly string[]): void {
    this.writeResult(`${this.isJson ? JSON.stringify(document, asJson, 2) : lines.join('\n')}\n`);
  }

  note(line: string): void {
    process.stderr.write(`${line}\n`);
  }

  /** Pads each column to its widest cell, and right-aligns those in `numeric`. `style` colours a cell. */
  table(
    head: readonly string[],
    rows: readonly (readonly string[])[],
    numeric: readonly number[],
    style?: (cell: string) => Style | undefined,
  ): string[] {
    const widths = head.map((title, i) => Math.max(title.length, ...rows.map((row) => row[i]!.length)));
    const line = (row: readonly string[], styleOf = style): string =>
      row
        .map((cell, i) => {
          const padded = numeric.includes(i)
            ? cell.padStart(widths[i]!)
            : i === row.length - 1
              ? cell
              : cell.padEnd(widths[i]!);
          const chosen = styleOf?.(cell);
          return chosen ? this.paint(chosen, padded) : padded;
        })
        .join('  ')
        .trimEnd();
    return [line(head, () => 'bold'), ...rows.map((row) => line(row))];
  }
}

/** The lines and an empty one after them, or nothing. */
export const paragraph = (lines: readonly string[]): string[] => (lines.length > 0 ? [...lines, ''] : []);

export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const formatTime = (ms: number): string => (ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`);

export const sum = (counts: Readonly<Record<string, number>>): number =>
  Object.values(counts).reduce((total, count) => total + count, 0);
