import { DAY } from '../../support/time.js';

const TAB = 9;
const NEWLINE = 10;
const POINT = 46;
const ZERO = 48;
const COLON = 58;
const ZULU = 90;
const BACKSLASH = 92;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const YEAR_10000 = Date.UTC(10_000, 0);

/** `2024-05-01T`, by day. Formatting a date costs more than all the rest of a row. */
const dayTexts = new Map<number, string>();

/** COPY's text format, written straight into bytes. */
export class CopyBuffer {
  private bytes: Buffer;
  private length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  get contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  null(): void {
    this.reserve(2);
    this.bytes[this.length++] = BACKSLASH;
    this.bytes[this.length++] = 'N'.charCodeAt(0);
  }

  text(text: string): void {
    // A UTF-16 unit takes at most three bytes, and an escape two.
    this.reserve(text.length * 3);
    const { bytes } = this;
    let at = this.length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 32 || code > 126 || code === BACKSLASH) {
        at += bytes.write(
          text.slice(i).replace(/[\\\t\n\r]/g, (char) => ESCAPES[char]!),
          at,
        );
        break;
      }
      bytes[at++] = code;
    }
    this.length = at;
  }

  number(value: number): void {
    if ((value | 0) !== value || value <= 0) return this.text(String(value));
    let width = 1;
    for (let bound = 10; bound <= value; bound *= 10) width++;
    this.digits(value, width);
  }

  /** Writes what `toISOString` would. Outside the years 1970 to 9999 it writes nothing, and returns false. */
  timestamp(time: number): boolean {
    if (!(time >= 0 && time < YEAR_10000)) return false;
    const day = (time / DAY) | 0;
    const rest = (time - day * DAY) | 0;
    let dayText = dayTexts.get(day);
    if (dayText === undefined) {
      if (dayTexts.size > 50_000) dayTexts.clear();
      dayTexts.set(day, (dayText = new Date(time).toISOString().slice(0, 11)));
    }
    this.text(dayText);
    const seconds = (rest / 1000) | 0;
    this.digits((seconds / 3600) | 0, 2, COLON);
    this.digits(((seconds / 60) | 0) % 60, 2, COLON);
    this.digits(seconds % 60, 2, POINT);
    this.digits(rest % 1000, 3, ZULU);
    return true;
  }

  endField(endsRow: boolean): void {
    this.reserve(1);
    this.bytes[this.length++] = endsRow ? NEWLINE : TAB;
  }

  private digits(value: number, width: number, ending = 0): void {
    this.reserve(width + 1);
    const { bytes, length } = this;
    for (let at = length + width - 1, rest = value; at >= length; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
    this.length += width;
    if (ending) bytes[this.length++] = ending;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}
