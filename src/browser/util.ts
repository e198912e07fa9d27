// In place of `node:util`, as far as `build` and `stub` use it.
const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

export const types = {
  isDate: (value: unknown): value is Date => tagOf(value) === 'Date',
  isPromise: (value: unknown): boolean => tagOf(value) === 'Promise',
  isRegExp: (value: unknown): boolean => tagOf(value) === 'RegExp',
};

export const debuglog = (): object => Object.assign(() => {}, { enabled: false });

/** A map's or a set's contents, or else the object itself. */
const contentsOf = (value: object): object => (value instanceof Map || value instanceof Set ? [...value] : value);

export function isDeepStrictEqual(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (types.isDate(a)) return Object.is(Number(a), Number(b));
  const [left, right] = [Object.entries(contentsOf(a)), new Map(Object.entries(contentsOf(b)))];
  return (
    left.length === right.size &&
    left.every(([name, item]) => right.has(name) && isDeepStrictEqual(item, right.get(name)))
  );
}

export function inspect(value: unknown, { depth = 2 }: { depth?: number | null } = {}): string {
  if (typeof value === 'string') return `'${JSON.stringify(value).slice(1, -1)}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return `[Function: ${value.name || '(anonymous)'}]`;
  if (typeof value !== 'object' || value === null || types.isRegExp(value)) return String(value);
  if (types.isDate(value)) return value.toJSON() ?? 'Invalid Date';
  if (depth !== null && depth < 0) return `[${tagOf(value)}]`;
  const contents = contentsOf(value);
  const items = Object.entries(contents).map(([name, item]) => {
    const text = inspect(item, { depth: depth === null ? null : depth - 1 });
    return Array.isArray(contents) ? text : `${name}: ${text}`;
  });
  const list = items.length > 0 ? ` ${items.join(', ')} ` : '';
  return Array.isArray(contents) ? `[${list}]` : `{${list}}`;
}
