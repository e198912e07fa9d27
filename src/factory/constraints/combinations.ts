function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/**
 * Offers every combination of parents once, in a scattered order. Its place is kept from row to row, so filling a
 * join table to its last pair costs one lap in all, where drawing at random would slow as the pairs run out.
 */
export class Combinations {
  /** The size at which a whole lap found nothing. */
  exhaustedAt = 0;
  private total = 0;
  private stride = 1;
  private position = 0;

  /** The next combination: one index for each size. */
  next(sizes: readonly number[]): number[] {
    const total = Math.min(
      2 ** 51,
      sizes.reduce((product, size) => product * size, 1),
    );
    if (total !== this.total) {
      this.total = total;
      this.stride = Math.ceil(total * 0.618);
      while (gcd(this.stride, total) !== 1) this.stride++;
    }
    this.position = (this.position + this.stride) % total;
    let rest = this.position;
    return sizes.map((size) => {
      const choice = rest % size;
      rest = Math.floor(rest / size);
      return choice;
    });
  }
}
