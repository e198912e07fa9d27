// In place of Node's globals, as far as `build` and `stub` use them. Only furrow's own code sees these.
type Encoding = 'utf8' | 'latin1' | 'hex' | 'base64';

export class Buffer extends Uint8Array {
  static override from(source: string | ArrayLike<number> | Iterable<number>, encoding?: unknown): Buffer {
    if (typeof source !== 'string') return new Buffer(source as ArrayLike<number>);
    if (encoding !== 'hex') return new Buffer(new TextEncoder().encode(source));
    return new Buffer((source.match(/[\da-f]{2}/giy) ?? []).map((digits) => parseInt(digits, 16)));
  }

  static byteLength(text: string): number {
    return Buffer.from(text).length;
  }

  static compare(a: Uint8Array, b: Uint8Array): number {
    const at = a.findIndex((byte, i) => byte !== b[i]);
    return Math.sign(at >= 0 && at < b.length ? a[at]! - b[at]! : a.length - b.length);
  }

  override toString(encoding: Encoding = 'utf8'): string {
    if (encoding === 'utf8') return new TextDecoder().decode(this);
    if (encoding === 'hex') return Array.from(this, (byte) => byte.toString(16).padStart(2, '0')).join('');
    const latin1 = Array.from(this, (byte) => String.fromCharCode(byte)).join('');
    return encoding === 'base64' ? btoa(latin1) : latin1;
  }
}

export const process = {
  env: {},
  // eslint-disable-next-line no-console
  emitWarning: (message: string): void => console.warn(message),
};

/** Older versions of Firefox and Safari have none. */
const captureStackTrace = (Error as Partial<ErrorConstructor>).captureStackTrace ?? ((): void => {});
export { captureStackTrace as 'Error.captureStackTrace' };
