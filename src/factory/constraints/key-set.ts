import type { SqlValue } from '../../inference/sql-value.js';
import { scramble } from '../../values/core/random.js';

/** A key's values as 64 bits. Two keys that share them only cost a needless second draw. */
export class KeyHash {
  low = 0;
  high = 0;

  reset(): void {
    this.low = 0x3c6ef372;
    this.high = 0x1f83d9ab;
  }

  add(value: SqlValue): void {
    if (typeof value === 'number' && (value | 0) === value) return this.mix(value, 1);
    const text =
      typeof value === 'string'
        ? value
        : Array.isArray(value)
          ? `[${value.map(String).join('\0')}]`
          : `\0${String(value)}`;
    let [low, high] = [this.low, this.high];
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      low = Math.imul(low ^ code, 0x01000193);
      high = Math.imul(high + code, 0x5bd1e995) ^ (high >>> 15);
    }
    this.low = low;
    this.high = high;
    this.mix(text.length, 2);
  }

  private mix(number: number, type: number): void {
    const low = scramble(this.low ^ number) + this.high;
    this.high = scramble(this.high + Math.imul(low, 0x9e3779b1) + type);
    this.low = scramble(low ^ this.high) || 1;
  }
}

/** The keys that are taken, in 11 to 21 bytes each: an open-addressed table of hashes. */
export class KeySet {
  size = 0;
  // Up to 64 bytes, V8 keeps a typed array on its heap, which is much quicker to make.
  private slots = new Int32Array(16);

  has(hash: KeyHash): boolean {
    return this.slots[this.find(hash.low, hash.high)] !== 0;
  }

  add(hash: KeyHash): void {
    this.insert(hash.low, hash.high);
  }

  delete(hash: KeyHash): void {
    const { slots } = this;
    let at = this.find(hash.low, hash.high);
    // Reinsert the hashes that follow, so that the gap does not hide them from a lookup.
    const following: [number, number][] = [];
    for (; slots[at] !== 0; at = (at + 2) & (slots.length - 1)) {
      following.push([slots[at]!, slots[at + 1]!]);
      slots[at] = 0;
      this.size--;
    }
    for (const [low, high] of following.slice(1)) this.insert(low, high);
  }

  private insert(low: number, high: number): void {
    const at = this.find(low, high);
    if (this.slots[at] !== 0) return;
    this.slots[at] = low;
    this.slots[at + 1] = high;
    if (++this.size * 2 > this.slots.length * 0.75) this.grow();
  }

  /** The slot that holds the hash, or the empty one where it belongs. */
  private find(low: number, high: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let at = (high << 1) & mask;
    while (slots[at] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + 2) & mask;
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    this.size = 0;
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.insert(old[at]!, old[at + 1]!);
  }
}
