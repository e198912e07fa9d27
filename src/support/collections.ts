interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry under `key`, made on first use. */
export function entry<K, V>(store: Store<K, V>, key: K, make: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = make()));
  return value;
}

/** Computes once for each object. Rows ask about the same table or column again and again, so the last answer is at hand. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const answers = new WeakMap<K, { readonly key: K; readonly value: V }>();
  let last: { readonly key: K; readonly value: V } | undefined;
  // Does not use `entry`: a function that contains a closure allocates on every call, even if it returns early.
  return (key) => {
    if (last?.key !== key) last = answers.get(key);
    if (last) return last.value;
    const value = compute(key);
    answers.set(key, (last = { key, value }));
    return value;
  };
}

/** Counts by name. It inherits nothing, since a table may be called `constructor`. */
export const tally = (): Record<string, number> => Object.create(null);

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) entry(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** `size` may be a function, with which the first item decides it. */
export function* chunks<T>(items: Iterable<T>, size: number | ((first: T) => number)): Generator<T[]> {
  let chunk: T[] = [];
  for (const item of items) {
    if (typeof size === 'function') size = size(item);
    if (chunk.push(item) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Computes on the first call only. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** One value for the process, even where a CommonJS project has loaded a second copy of furrow. */
export function processWide<T>(name: string, make: () => T): T {
  return ((globalThis as Record<symbol, unknown>)[Symbol.for(`furrow.${name}`)] ??= make()) as T;
}

export function overlap<T>(some: readonly T[], others: readonly T[]): boolean {
  for (const item of some) if (others.includes(item)) return true;
  return false;
}
