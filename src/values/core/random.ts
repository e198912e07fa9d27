/** Names one family of random streams, such as a column's under a seed. */
export type StreamId = readonly [number, number];

export function scramble(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

export function streamId(...parts: (string | number)[]): StreamId {
  const text = parts.join('\0');
  let [low, high] = [0x811c9dc5 | 0, 0x2545f491];
  for (let i = 0; i < text.length; i++) {
    low = scramble(low ^ text.charCodeAt(i));
    high = scramble(high + low);
  }
  return [low, high];
}

/** The sfc32 generator. Moving it to another stream takes nanoseconds, which lets every cell have its own. */
export class Random {
  private readonly state = new Int32Array(4);

  /** With `hasRandomSecrets`, `secretly` draws from the system's random source. */
  constructor(private readonly hasRandomSecrets = false) {}

  /** Moves to the stream of one row, and of one try at it. */
  seek(key: StreamId, seq: number, attempt = 0): void {
    const { state } = this;
    const row = scramble(seq);
    state[0] = scramble(key[0] ^ row);
    state[1] = scramble(key[1] + row + Math.imul(attempt, 0x9e3779b9));
    state[2] = scramble(state[0] + state[1]);
    state[3] = 1;
    this.next();
  }

  /** From 0 up to but not including 1, with 53 random bits: two steps of the generator. Faker calls it unbound. */
  readonly next = (): number => {
    const { state } = this;
    const a = state[0]!;
    const b = state[1]!;
    const c = state[2]!;
    const count = state[3]!;
    const first = (a + b + count) | 0;
    const b1 = (c + (c << 3)) | 0;
    const c1 = (((c << 21) | (c >>> 11)) + first) | 0;
    const second = ((b ^ (b >>> 9)) + b1 + count + 1) | 0;
    state[0] = b1 ^ (b1 >>> 9);
    state[1] = c1 + (c1 << 3);
    state[2] = ((c1 << 21) | (c1 >>> 11)) + second;
    state[3] = count + 2;
    return ((first >>> 5) * 0x4000000 + (second >>> 6)) / 0x20000000000000;
  };

  /** A whole number from `min` to `max`, both included. */
  int(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.next() * items.length)]!;
  }

  /** Runs `work`, which may seek, and then goes on where this stream was. */
  aside<T>(work: () => T): T {
    const { state } = this;
    const [a, b, c, count] = [state[0]!, state[1]!, state[2]!, state[3]!];
    try {
      return work();
    } finally {
      state[0] = a;
      state[1] = b;
      state[2] = c;
      state[3] = count;
    }
  }

  /** Runs `work`, which makes a secret. Each starts from 128 new bits, so that no secret tells anything of another. */
  secretly<T>(work: () => T): T {
    if (!this.hasRandomSecrets) return work();
    return this.aside(() => {
      crypto.getRandomValues(this.state);
      return work();
    });
  }

  /** What `faker.seed()` calls. */
  seed(seed: number | number[]): void {
    this.seek(streamId(...[seed].flat()), 0);
  }
}
